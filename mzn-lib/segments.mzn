% z = f(x), for the function that runs from (l[i], c[i]) to (u[i], d[i]) on each segment i.
% `element` numbers x among the quantities, and `shared` says that x also has a continuous function.
predicate semtype_segments(var float: x, var float: z, array[int] of float: l, array[int] of float: u,
    array[int] of float: c, array[int] of float: d, array[int] of int: element, array[int] of float: knots, bool: shared) =
  z = semtype_segments(x, l, u, c, d, element, knots, shared);
predicate semtype_segments(var int: x, var int: z, array[int] of int: l, array[int] of int: u,
    array[int] of int: c, array[int] of int: d, array[int] of int: element, array[int] of float: knots, bool: shared) =
  if semtype_mip then
    z = semtype_segments(x, l, u, c, d, element, knots, shared)
  else
    semtype_are_segments(l, u, c, d) /\ x in min(l)..max(u) /\ z in min(c ++ d)..max(c ++ d) /\
    let { array[int] of var int: positive = array1d(index_set(l), semtype_positive(element, l, u)) } in
    forall(i in index_set(l))(
      positive[i] = 1 -> l[i] <= x /\ x <= u[i] /\ max(1, u[i] - l[i]) * (z - c[i]) = (d[i] - c[i]) * (x - l[i])
    )
  endif;
function var float: semtype_segments(var float: x, array[int] of float: l, array[int] of float: u, array[int] of float: c,
    array[int] of float: d, array[int] of int: element, array[int] of float: knots, bool: shared) :: promise_total =
  let {
    constraint semtype_are_segments(l, u, c, d);
    array[int] of var int: positive = semtype_positive(element, l, u);
    array[int] of var float: upper = semtype_upper(x, array1d(l), array1d(u), positive);
    array[int] of float: k = semtype_merged(l ++ u ++ knots);
    constraint
      if semtype_mip /\ length(k) > 1 /\ (shared \/ length(k) > length(semtype_merged(l ++ u)))
      then semtype_on_knots(x, array1d(l), array1d(u), positive, k) else true endif;
  } in sum(i in index_set(upper))(array1d(c)[i] * positive[i] + (array1d(d)[i] - array1d(c)[i]) * upper[i]);
% Each segment spreads its weight over the merged breakpoints in it, as the incremental formulation does.
predicate semtype_on_knots(var float: x, array[int] of float: l, array[int] of float: u,
                           array[int] of var int: positive, array[int] of float: k) =
  let {
    array[int] of var float: fill = array1d(0..length(k), [1.0] ++ semtype_fills(x, k) ++ [0.0]);
    array[int] of var float: upper = semtype_upper(x, l, u, positive);
    array[int, int] of var float: weight = array2d(index_set(l), index_set(k), [
      if l[i] <= k[s] /\ k[s] <= u[i] then let { var 0.0..1.0: w } in w else 0.0 endif
      | i in index_set(l), s in index_set(k)
    ]);
  } in
  forall(s in index_set(k))(sum(weight[.., s]) = fill[s - 1] - fill[s]) /\
  forall(i in index_set(l))(
    sum(weight[i, ..]) = positive[i] /\ sum(s in index_set(k))((k[s] - l[i]) * weight[i, s]) = (u[i] - l[i]) * upper[i]
  );
test semtype_are_segments(array[int] of float: l, array[int] of float: u, array[int] of float: c, array[int] of float: d) =
  assert(length(l) > 0 /\ forall(indices in [index_set(u), index_set(c), index_set(d)])(indices = index_set(l)),
    "piecewise_linear: the four arrays have \(length(l)), \(length(u)), \(length(c)) and \(length(d)) elements; " ++
    "their index sets must agree",
    forall(i in index_set(l))(assert(l[i] <= u[i], "piecewise_linear: segment \(i) ends before it starts")));

% One 0/1 variable for each segment. Where segments touch, all functions of one element take the same, as in MiniZinc.
% The key is the element's number and not its variable, which flattening may replace by a value on the way.
function array[int] of var int: semtype_positive(array[int] of int: element, array[int] of float: l, array[int] of float: u) =
  semtype_one_of(show([i | i in element]) ++ show([1.0 * v + 0.0 | v in l ++ u]), length(l));
function array[int] of var int: semtype_one_of(string: key, int: count) :: promise_total =
  let { array[int] of var int: flags = [semtype_picked(key, i) | i in 1..count]; constraint semtype_picks_one(flags) }
  in flags;
predicate semtype_picks_one(array[int] of var int: flags) = sum(flags) = 1;
function var int: semtype_picked(string: key, int: segment) :: promise_total = let { var 0..1: y } in y;

% The multipliers of the upper ends: x is a convex combination of the two ends of its segment.
function array[int] of var float: semtype_upper(var float: x, array[int] of float: l, array[int] of float: u,
                                                array[int] of var int: positive) :: promise_total =
  let {
    array[int] of var float: upper = [semtype_multiplier(x, l[i], u[i], positive[i]) | i in index_set(l)];
    constraint semtype_combines(x, l, u, positive, upper);
  } in upper;
predicate semtype_combines(var float: x, array[int] of float: l, array[int] of float: u,
                           array[int] of var int: positive, array[int] of var float: upper) =
  x = sum(i in index_set(l))(l[i] * positive[i] + (u[i] - l[i]) * upper[i]) /\
  forall(flag in positive)(semtype_shuts(flag, max(u) - min(l)));
function var float: semtype_multiplier(var float: x, float: low, float: high, var int: positive) :: promise_total =
  if low = high then 0.0 else let { var 0.0..1.0: y; constraint y <= positive } in y endif;

% The multipliers of the lower ends.
function array[int] of var float: semtype_lower(var float: x, array[int] of float: l, array[int] of float: u,
                                                array[int] of var int: positive) =
  [positive[i] - semtype_upper(x, l, u, positive)[i] | i in index_set(l)];

% x in the segment that holds it, and 0 in the others.
function array[int] of var float: semtype_amounts(var float: x, array[int] of float: l, array[int] of float: u,
                                                  array[int] of var int: positive) =
  [l[i] * positive[i] + (u[i] - l[i]) * semtype_upper(x, l, u, positive)[i] | i in index_set(l)];
function array[int] of var int: semtype_amounts(var int: x, array[int] of int: l, array[int] of int: u,
                                                array[int] of var int: positive) =
  if semtype_mip then
    let {
      array[index_set(l)] of var min(0, min(l))..max(0, max(u)): amount;
      constraint semtype_is_each(amount, semtype_amounts(int2float(x), l, u, positive), "");
    } in amount
  else
    [x * flag | flag in positive]
  endif;
