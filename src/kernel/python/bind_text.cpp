// The inner loop of reading text: rows of plain numbers. It gives up on anything unusual, which the
// exact parser in Python then reads or reports.
#include <cmath>
#include <string_view>

#include "python/binding.hpp"

namespace lexprob {
namespace {

constexpr int none = 256;  // No character.

// Takes the next cell, without the blanks and quotes around it. `at` passes `end` with the last.
bool next_cell(const char*& at, const char* end, char delimiter, std::string_view& cell) {
  const auto blank = [=](char c) { return c == ' ' || (c == '\t' && delimiter != '\t'); };
  const auto goes_on = [&] {
    return at < end && !(delimiter == ' ' ? blank(*at) : *at == delimiter);
  };
  while (at < end && blank(*at)) ++at;
  if (at > end || (at == end && delimiter == ' ')) return false;
  const char *first = at, *last;
  if (*at == '"') {
    for (first = ++at; at < end && (*at != '"' || at[1] == '"');) at += *at == '"' ? 2 : 1;
    if (at == end) return false;
    for (last = at++; goes_on() && blank(*at);) ++at;
  } else {
    while (goes_on() && *at != '"') ++at;
    for (last = at; last > first && blank(last[-1]);) --last;
  }
  cell = {first, size_t(last - first)};
  if (goes_on()) return false;
  ++at;
  return true;
}

// A sign, digits and at most one decimal mark: -12.5 has the digits 125 and one decimal.
struct Plain {
  bool negative;
  uint64_t digits;
  ptrdiff_t count, decimals;  // Without a mark, `decimals` is -1.
  const char* end;
};

[[gnu::always_inline]] inline Plain scan(const char* at, int mark) {
  const bool negative = *at == '-';
  if (negative || *at == '+') ++at;
  const char* first = at;
  uint64_t digits = 0;
  while (unsigned(*at - '0') < 10) digits = digits * 10 + (*at++ - '0');
  if (*at != mark) return {negative, digits, at - first, -1, at};
  const char* point = ++at;
  while (unsigned(*at - '0') < 10) digits = digits * 10 + (*at++ - '0');
  return {negative, digits, at - first - 1, at - point, at};
}

// Integers, until the first decimal turns them all into floats.
struct Numbers {
  Array<int64_t> integers;
  Array<double> floats;
  bool large = false;  // Whether some integer is too large for a float.

  void add(double value) {
    if (floats.empty()) {
      floats.reserve(integers.capacity());
      floats.assign(integers.begin(), integers.end());
    }
    floats.push_back(value);
  }

  // Fails, and adds nothing, if the number has too many digits for 64 bits to be exact.
  [[gnu::always_inline]] bool add_short(const Plain& x) {
    if (x.count == 0 || x.count > (x.decimals < 0 ? 18 : 15)) return false;
    const int64_t whole = x.negative ? -int64_t(x.digits) : int64_t(x.digits);
    large |= x.digits > 1ull << 53;
    if (x.decimals < 0 && floats.empty()) {
      integers.push_back(whole);
      return true;
    }
    double scale = 1;
    for (int k = 0; k < x.decimals; ++k) scale *= 10;
    // Both numbers are exact in a float, so their quotient is rounded correctly.
    add(double(whole) / scale);
    return true;
  }

  bool add_any(std::string_view cell, int mark) {
    std::string text(cell);
    const Plain x = scan(text.c_str(), mark);
    const bool plain = x.end == text.c_str() + text.size();
    if (plain && add_short(x)) return true;
    if (text.empty() || *x.end == '.') return false;
    if (x.decimals >= 0) text[x.end - text.c_str() - x.decimals - 1] = '.';
    char* stop;
    const double value = PyOS_string_to_double(text.c_str(), &stop, nullptr);
    PyErr_Clear();
    // A float must not stand for a number out of its range, or for a long integer.
    const bool integer = plain && (x.decimals < 0 || std::abs(value) >= 0x1p53);
    const bool underflow = value == 0 && (x.digits || x.count > 19);
    if (x.count && (integer || underflow || std::isinf(value))) return false;
    add(value);
    return stop == text.c_str() + text.size();
  }
};

nb::object parse_rows(nb::sequence rows, char delimiter, const std::string& decimal,
                      const Array<int>& is_score) {
  Numbers numbers;
  numbers.integers.reserve(nb::len(rows) * is_score.size());
  nb::list others;
  std::string_view cell;
  const int mark = decimal.empty() ? none : decimal[0];
  for (const nb::handle row : rows) {
    Py_ssize_t size;
    const char* at = PyUnicode_AsUTF8AndSize(row.ptr(), &size);
    if (!at) {
      PyErr_Clear();
      return nb::none();
    }
    const char* end = at + size;
    for (const int score : is_score) {
      // Nearly every cell is a short number up to the delimiter, and takes only this one pass.
      if (score && at < end) {
        const Plain x = scan(at, mark == delimiter ? none : mark);
        if (*x.end == delimiter && numbers.add_short(x)) {
          at = x.end + 1;
          continue;
        }
      }
      if (!next_cell(at, end, delimiter, cell)) return nb::none();
      if (!score) others.append(nb::str(cell.data(), cell.size()));
      if (score && !numbers.add_any(cell, mark)) return nb::none();
    }
    for (; at < end; ++at)
      if (*at != delimiter && *at != ' ') return nb::none();
  }
  auto& [integers, floats, large] = numbers;
  if (floats.empty()) return nb::make_tuple(to_numpy(std::move(integers)), others);
  if (large) return nb::none();
  return nb::make_tuple(to_numpy(std::move(floats)), others);
}

}  // namespace

void bind_text(nb::module_& module) { module.def("parse_rows", parse_rows); }

}  // namespace lexprob
