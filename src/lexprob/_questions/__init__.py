"""The questions, each with its public function: `probability`, `survival` and `interactions`.

`community` asks for survival again and again. `averages` asks any question under one of the
`schemes`. The driver answers them all.
"""
