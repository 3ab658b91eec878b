"""The questions, each with its public function: `probability`, `survival` and `interactions`.

`community` asks for survival again and again. `averages` asks any question under a scheme. The
driver answers them all. `exact` and `verdicts` need it only under a scheme, and import it then.
"""
