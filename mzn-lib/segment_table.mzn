% One line for each segment of a function: the least and the largest x, the same of z, and p, q and r for the line
% p * z - q * x = r. Where a continuous function has a step, z may lie anywhere on it, as in MiniZinc.
function array[int, int] of int: semtype_segment_table(array[int] of int: a, array[int] of int: c) =
  semtype_lines(semtype_before(a, c), semtype_after(a, c), semtype_before(c, a), semtype_after(c, a));
function array[int, int] of float: semtype_segment_table(array[int] of float: a, array[int] of float: c) =
  semtype_lines(semtype_before(a, c), semtype_after(a, c), semtype_before(c, a), semtype_after(c, a));
function array[int, int] of int: semtype_segment_table(array[int] of int: l, array[int] of int: u, array[int] of int: c, array[int] of int: d) =
  assert(semtype_are_segments(l, u, c, d), "", semtype_lines(l, u, c, [if l[i] = u[i] then c[i] else d[i] endif | i in index_set(l)]));
function array[int, int] of float: semtype_segment_table(array[int] of float: l, array[int] of float: u, array[int] of float: c, array[int] of float: d) =
  assert(semtype_are_segments(l, u, c, d), "", semtype_lines(l, u, c, [if l[i] = u[i] then c[i] else d[i] endif | i in index_set(l)]));
function array[int] of $T: semtype_before(array[int] of $T: a, array[int] of $U: other) =
  assert(index_set(a) = index_set(other), "piecewise_linear: the breakpoints and the values must have one index set",
    [a[i] | i in index_set(a) where i + 1 in index_set(a)]);
function array[int] of $T: semtype_after(array[int] of $T: a, array[int] of $U: other) = [a[i] | i in index_set(a) where i - 1 in index_set(a)];
function array[int, int] of int: semtype_lines(array[int] of int: ls, array[int] of int: us, array[int] of int: cs, array[int] of int: ds) =
  array2d(1..length(ls), 1..7, [
    e | i in 1..length(ls), l = array1d(ls)[i], u = array1d(us)[i], c = array1d(cs)[i], d = array1d(ds)[i],
    e in [min(l, u), max(l, u), min(c, d), max(c, d), u - l, d - c, (u - l) * c - (d - c) * l]
  ]);
function array[int, int] of float: semtype_lines(array[int] of float: ls, array[int] of float: us, array[int] of float: cs, array[int] of float: ds) =
  array2d(1..length(ls), 1..7, [
    e | i in 1..length(ls), l = array1d(ls)[i], u = array1d(us)[i], c = array1d(cs)[i], d = array1d(ds)[i],
    e in [min(l, u), max(l, u), min(c, d), max(c, d), u - l, d - c, (u - l) * c - (d - c) * l]
  ]);

% (x, z) lies on one of the segments. Unlike `piecewise_linear`, it may stand where it need not hold.
predicate semtype_on_segments(var int: x, var int: z, array[int, int] of int: t) :: no_cse =
  exists(s in index_set_1of2(t))(x in t[s, 1]..t[s, 2] /\ z in t[s, 3]..t[s, 4] /\ t[s, 5] * z - t[s, 6] * x = t[s, 7]);
predicate semtype_on_segments(var float: x, var float: z, array[int, int] of float: t) :: no_cse =
  exists(s in index_set_1of2(t))(
    t[s, 1] <= x /\ x <= t[s, 2] /\ t[s, 3] <= z /\ z <= t[s, 4] /\ t[s, 5] * z - t[s, 6] * x = t[s, 7]
  );
