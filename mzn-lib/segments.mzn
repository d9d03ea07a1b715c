include "piecewise_linear_non_continuous.mzn";
% z = f(x), for the function that runs from (l[i], c[i]) to (u[i], d[i]) on each segment i.
predicate semtype_segments(var float: x, var float: z, array[int] of float: l, array[int] of float: u,
                           array[int] of float: c, array[int] of float: d, array[int] of float: knots, bool: shared) =
  if semtype_are_segments(l, u, c, d) /\ semtype_mip then z = semtype_on_multipliers(x, l, u, c, d, knots, shared)
  else piecewise_linear(x, z, l, u, c, d) endif;
predicate semtype_segments(var int: x, var int: z, array[int] of int: l, array[int] of int: u,
                           array[int] of int: c, array[int] of int: d, array[int] of float: knots, bool: shared) =
  semtype_on_multipliers(x, z, l, u, c, d, knots, shared);
function var float: semtype_segments(var float: x, array[int] of float: l, array[int] of float: u,
                                     array[int] of float: c, array[int] of float: d, array[int] of float: knots, bool: shared) =
  if semtype_are_segments(l, u, c, d) /\ semtype_mip then semtype_on_multipliers(x, l, u, c, d, knots, shared)
  else piecewise_linear(x, l, u, c, d) endif;

% The same for any backend, on the segments that the user's variables show. `shared` says that x also has a continuous function.
function var float: semtype_on_multipliers(var float: x, array[int] of float: l, array[int] of float: u,
    array[int] of float: c, array[int] of float: d, array[int] of float: knots, bool: shared) :: promise_total =
  let {
    constraint semtype_are_segments(l, u, c, d);
    array[int] of var float: lower = semtype_lower(x, array1d(l), array1d(u));
    array[int] of var float: upper = semtype_upper(x, array1d(l), array1d(u));
    array[int] of float: k = semtype_merged(l ++ u ++ knots);
    constraint
      if semtype_mip /\ length(k) > 1 /\ (shared \/ length(k) > length(semtype_merged(l ++ u)))
      then semtype_on_knots(x, array1d(l), array1d(u), k) else true endif;
  } in sum(i in index_set(lower))(array1d(c)[i] * lower[i] + array1d(d)[i] * upper[i]);
predicate semtype_on_multipliers(var float: x, var float: z, array[int] of float: l, array[int] of float: u,
    array[int] of float: c, array[int] of float: d, array[int] of float: knots, bool: shared) =
  z = semtype_on_multipliers(x, l, u, c, d, knots, shared);
predicate semtype_on_multipliers(var int: x, var int: z, array[int] of int: l, array[int] of int: u,
    array[int] of int: c, array[int] of int: d, array[int] of float: knots, bool: shared) =
  if semtype_are_segments(l, u, c, d) /\ semtype_mip then z = semtype_on_multipliers(x, l, u, c, d, knots, shared)
  else
    let { array[int] of var int: positive = array1d(index_set(l), semtype_positive(x, array1d(l), array1d(u))) } in
    x in min(l)..max(u) /\ z in min(c ++ d)..max(c ++ d) /\
    forall(i in index_set(l))(
      positive[i] = 1 -> x in l[i]..u[i] /\ max(1, u[i] - l[i]) * (z - c[i]) = (d[i] - c[i]) * (x - l[i])
    )
  endif;
% Each segment spreads its weight over the merged breakpoints in it, as the incremental formulation does.
predicate semtype_on_knots(var float: x, array[int] of float: l, array[int] of float: u, array[int] of float: k) =
  let {
    array[int] of var float: fill = array1d(0..length(k), [1.0] ++ semtype_fills(x, k) ++ [0.0]);
    array[int, int] of var float: weight = array2d(index_set(l), index_set(k), [
      if l[i] <= k[s] /\ k[s] <= u[i] then let { var 0.0..1.0: w } in w else 0.0 endif | i in index_set(l), s in index_set(k)
    ]);
  } in
  forall(s in index_set(k))(sum(weight[.., s]) = fill[s - 1] - fill[s]) /\
  forall(i in index_set(l))(
    sum(weight[i, ..]) = semtype_positive(x, l, u)[i] /\
    sum(s in index_set(k))((k[s] - l[i]) * weight[i, s]) = (u[i] - l[i]) * semtype_upper(x, l, u)[i]
  );

% The four arrays describe segments.
test semtype_are_segments(array[int] of float: l, array[int] of float: u, array[int] of float: c, array[int] of float: d) =
  assert(length(l) > 0 /\ forall(indices in [index_set(u), index_set(c), index_set(d)])(indices = index_set(l)),
    "piecewise_linear: the four arrays have \(length(l)), \(length(u)), \(length(c)) and \(length(d)) elements; their index sets must agree",
    forall(i in index_set(l))(assert(l[i] <= u[i], "piecewise_linear: segment \(i) ends before it starts")));

% One 0/1 variable for each segment of x. All functions on these segments take the same one, as in MiniZinc.
function array[int] of var int: semtype_positive(var float: x, array[int] of float: l, array[int] of float: u) :: promise_total =
  let { array[index_set(l)] of var 0..1: positive; constraint sum(positive) = 1 } in positive;

% The multipliers of the upper ends: x is a convex combination of the two ends of its segment.
function array[int] of var float: semtype_upper(var float: x, array[int] of float: l, array[int] of float: u) :: promise_total =
  let {
    array[int] of var int: positive = semtype_positive(x, l, u);
    array[index_set(l)] of var 0.0..1.0: upper;
    constraint forall(i in index_set(l))(upper[i] <= if l[i] < u[i] then positive[i] else 0 endif);
    constraint x = sum(i in index_set(l))(l[i] * positive[i] + (u[i] - l[i]) * upper[i]);
  } in upper;

% The multipliers of the lower ends.
function array[int] of var float: semtype_lower(var float: x, array[int] of float: l, array[int] of float: u) =
  [semtype_positive(x, l, u)[i] - semtype_upper(x, l, u)[i] | i in index_set(l)];

% x in the segment that holds it, and 0 in the others.
function array[int] of var float: semtype_amounts(var float: x, array[int] of float: l, array[int] of float: u) =
  [l[i] * semtype_positive(x, l, u)[i] + (u[i] - l[i]) * semtype_upper(x, l, u)[i] | i in index_set(l)];
function array[int] of var int: semtype_amounts(var int: x, array[int] of int: l, array[int] of int: u) =
  if semtype_mip then
    let {
      array[index_set(l)] of var min(0, min(l))..max(0, max(u)): amount;
      constraint semtype_is_each(amount, semtype_amounts(int2float(x), l, u), "");
    } in amount
  else
    [x * flag | flag in semtype_positive(x, l, u)]
  endif;
