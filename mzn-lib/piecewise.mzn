include "piecewise_linear.mzn";
% z = f(x), for the function through the points (a, c). `knots` are the breakpoints of the other functions of x.
predicate semtype_piecewise(var float: x, var float: z, array[int] of float: a, array[int] of float: c, array[int] of float: knots,
    string: what) =
  if semtype_is_function(a, c) /\ semtype_mip then z = semtype_incremental_imp(x, array1d(a), array1d(c), knots)
  else semtype_curve(what) /\ piecewise_linear(x, z, a, c) endif;
predicate semtype_piecewise(var int: x, var int: z, array[int] of int: a, array[int] of int: c, array[int] of float: knots,
    string: what) =
  if not semtype_is_function(a, c) then semtype_curve(what) /\ piecewise_linear(x, z, a, c)
  elseif semtype_mip then z = semtype_incremental_imp(x, array1d(a), array1d(c), knots)
  else
    x in min(a)..max(a) /\ z in min(c)..max(c) /\
    forall(i in index_set(a) where i + 1 in index_set(a))(
      % Not `x in`, which stops Chuffed if flattening finds that it is false.
      a[i] <= x /\ x <= a[i + 1] -> (a[i + 1] - a[i]) * (z - c[i]) = (c[i + 1] - c[i]) * (x - a[i])
    )
  endif;
function var float: semtype_piecewise(var float: x, array[int] of float: a, array[int] of float: c, array[int] of float: knots,
    string: what) =
  if semtype_is_function(a, c) /\ semtype_mip then semtype_incremental_imp(x, array1d(a), array1d(c), knots)
  else let { constraint semtype_curve(what) } in piecewise_linear(x, a, c) endif;
% Breakpoints that do not increase describe a curve, which MiniZinc's own formulation follows.
predicate semtype_curve(string: what) = semtype_declines(what, "its breakpoints do not increase");
test semtype_is_function(array[int] of float: a, array[int] of float: c) =
  assert(index_set(a) = index_set(c) /\ length(a) > 0,
    "piecewise_linear: the breakpoints are indexed by \(index_set(a)) and the values by \(index_set(c)); they must agree",
    semtype_increases(array1d(a)));
function var float: semtype_incremental_imp(var float: x, array[int] of float: a, array[int] of float: c, array[int] of float: knots) :: promise_total =
  let {
    array[int] of float: k = semtype_merged(a ++ knots);
    array[int] of var float: fill = semtype_fills(x, k);
    constraint forall(s in index_set(fill))(
      if k[s + 1] <= a[1] then fill[s] = 1.0 elseif k[s] >= a[length(a)] then fill[s] = 0.0 else true endif
    );
  } in
  c[1] + sum(i in 1..length(a) - 1, s in index_set(fill) where a[i] <= k[s] /\ k[s] < a[i + 1])(
    (c[i + 1] - c[i]) * ((k[s + 1] - k[s]) / (a[i + 1] - a[i])) * fill[s]
  );

% Whether there is a segment, and each has a length.
test semtype_increases(array[int] of float: a) = length(a) > 1 /\ forall(i in 2..length(a))(a[i - 1] < a[i]);

% The breakpoints in order, each once.
function array[int] of float: semtype_merged(array[int] of float: knots) =
  let { array[int] of float: k = sort([1.0 * knot + 0.0 | knot in knots]) } in [k[1]] ++ [k[i] | i in 2..length(k) where k[i - 1] < k[i]];

% The incremental formulation: the fraction of each segment that x fills. A segment starts only once the last is full.
function array[int] of var float: semtype_fills(var float: x, array[int] of float: k) :: promise_total =
  let {
    array[int] of var float: fill = [semtype_fill(x, k[s], k[s + 1]) | s in 1..length(k) - 1];
    constraint semtype_fills_in_order(x, k, fill);
  } in fill;
predicate semtype_fills_in_order(var float: x, array[int] of float: k, array[int] of var float: fill) =
  x = k[1] + sum(s in index_set(fill))((k[s + 1] - k[s]) * fill[s]) /\
  forall(s in 2..length(fill), reached = semtype_reached(x, k[s]))(
    fill[s] <= reached /\ reached <= fill[s - 1] /\
    semtype_shuts(reached, k[length(k)] - k[s]) /\ semtype_shuts(1 - reached, k[s] - k[1])
  );
function var float: semtype_fill(var float: x, float: low, float: high) :: promise_total = let { var 0.0..1.0: y } in y;
function var int: semtype_reached(var float: x, float: knot) :: promise_total = let { var 0..1: y } in y;

% How much of each segment of a is filled.
function array[int] of var float: semtype_filled(var float: x, array[int] of float: a, array[int] of float: knots) =
  if semtype_has_segments(a) /\ semtype_mip then
    let { array[int] of float: k = semtype_merged(a ++ knots); array[int] of var float: fill = semtype_fills(x, k) } in
    [sum(s in index_set(fill) where a[i] <= k[s] /\ k[s] < a[i + 1])((k[s + 1] - k[s]) * fill[s]) | i in 1..length(a) - 1]
  else [max(0.0, min(a[i + 1] - a[i], x - a[i])) | i in 1..length(a) - 1] endif;
function array[int] of var int: semtype_filled(var int: x, array[int] of int: a, array[int] of float: knots) =
  if semtype_has_segments(a) /\ semtype_mip then
    let {
      array[1..length(a) - 1] of var 0..max(a) - min(a): amount;
      constraint semtype_is_each(amount, semtype_filled(int2float(x), a, knots), "");
    } in amount
  else [max(0, min(a[i + 1] - a[i], x - a[i])) | i in 1..length(a) - 1] endif;

% last picks one segment that holds x.
predicate semtype_holds(var float: x, array[int] of float: a, array[int] of float: knots, array[int] of var int: last) =
  semtype_has_segments(a) /\ sum(last) = 1 /\
  if semtype_mip then
    let { array[int] of float: k = semtype_merged(a ++ knots); array[int] of var float: fill = semtype_fills(x, k) } in
    forall(i in 2..length(last), s in index_set(fill) where k[s] = a[i])(
      fill[s] <= sum(j in i..length(last))(last[j]) /\ sum(j in i..length(last))(last[j]) <= fill[s - 1]
    )
  else
    forall(i in index_set(last))(last[i] = 1 -> a[i] <= x /\ x <= a[i + 1])
  endif;
predicate semtype_holds(var int: x, array[int] of int: a, array[int] of float: knots, array[int] of var int: last) =
  if semtype_mip then
    semtype_holds(int2float(x), a, knots, last)
  else
    semtype_has_segments(a) /\ sum(last) = 1 /\ forall(i in index_set(last))(last[i] = 1 -> a[i] <= x /\ x <= a[i + 1])
  endif;

% Segments have a meaning only between increasing breakpoints.
test semtype_has_segments(array[int] of float: a) =
  assert(semtype_increases(a), "a variable has the type of the segments of \(a), but these breakpoints do not increase");

% The one array that all calls on an element have. `all` joins their arrays, and `lengths` has the length of each.
function array[int] of $T: semtype_the_array(array[int] of $T: all, array[int] of int: lengths, string: message) =
  assert(length(lengths) > 0, message ++ ", but one has none",
    assert(forall(n in lengths)(n = lengths[1]) /\ forall(i in lengths[1] + 1..length(all))(all[i] = all[i - lengths[1]]),
      message ++ ", but one has several", [all[i] | i in 1..lengths[1]]));

% The user's variables are these auxiliaries.
predicate semtype_is_each(array[int] of var int: x, array[int] of var int: y, string: message) =
  assert(index_set(x) = 1..length(y), message, forall(i in index_set(x))(x[i] = y[i]));
predicate semtype_is_each(array[int] of var float: x, array[int] of var float: y, string: message) =
  assert(index_set(x) = 1..length(y), message, forall(i in index_set(x))(x[i] = y[i]));

% x is the index of the one flag that is 1.
predicate semtype_is_index(var int: x, array[int] of var int: flags) =
  x in index_set(flags) /\ forall(i in index_set(flags))(flags[i] = semtype_flag(x, i));
