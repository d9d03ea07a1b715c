% A variable's bounds as floats. 1e30 stands for none, since MiniZinc does no arithmetic on infinity.
function float: semtype_least(var int: x) = if lb(x) = -infinity then -1e30 else lb(x) endif;
function float: semtype_least(var float: x) = if has_bounds(x) /\ lb(x) > -1e30 then lb(x) else -1e30 endif;
function float: semtype_most(var int: x) = if ub(x) = infinity then 1e30 else ub(x) endif;
function float: semtype_most(var float: x) = if has_bounds(x) /\ ub(x) < 1e30 then ub(x) else 1e30 endif;

% A bound beyond 1e7 is of no use as a factor: a solver's tolerances would decide the answer.
test semtype_is_narrow(var int: x) = if has_bounds(x) then lb(x) >= -10000000 /\ ub(x) <= 10000000 else false endif;
test semtype_is_narrow(var float: x) = if has_bounds(x) then lb(x) >= -1e7 /\ ub(x) <= 1e7 else false endif;

% Whether declared values suit a hull. If not, the constraint stays as it is written.
test semtype_suits_integers(set of int: values, string: name) =
  values = {} \/ semtype_suits_size(if min(values) = -infinity \/ max(values) = infinity then 1e30 else max(-min(values), max(values)) endif, name);
test semtype_suits_floats(set of float: values, string: name) =
  semtype_suits_size(max([0.0] ++ [if -1e30 < e /\ e < 1e30 then abs(e) else 1e30 endif | e in set_to_ranges(values)]), name);
test semtype_suits_size(float: size, string: name) =
  size <= 1e7 \/ not semtype_warn(true, name, semtype_unbounded("disjunction"));

function string: semtype_unbounded(string: part) =
  " is unbounded or has a bound beyond 1e7, so this " ++ part ++ " keeps MiniZinc's own formulation; declare a range";
predicate semtype_lacks_bounds(string: name) = semtype_note(name, semtype_unbounded("row"));

% Whether x has the bounds that a row with the term a * x and this sense needs.
test semtype_is_capped(var int: x, float: a, string: sense) = semtype_are_caps(semtype_least(x), semtype_most(x), a, sense);
test semtype_is_capped(var float: x, float: a, string: sense) = semtype_are_caps(semtype_least(x), semtype_most(x), a, sense);
test semtype_are_caps(float: low, float: high, float: a, string: sense) =
  a = 0.0 \/ forall(sign in semtype_signs(sense))(abs(if sign * a > 0.0 then high else low endif) <= 1e7);

% A number that changes when x gets a bound.
function int: semtype_known_sides(var int: x) = semtype_sides_of(semtype_least(x), semtype_most(x));
function int: semtype_known_sides(var float: x) = semtype_sides_of(semtype_least(x), semtype_most(x));
function int: semtype_sides_of(float: low, float: high) = bool2int(abs(low) <= 1e7) + 2 * bool2int(abs(high) <= 1e7);

% Gives x each of these bounds that it lacks.
predicate semtype_confine(var int: x, float: low, float: high) =
  if semtype_least(x) < -1e7 /\ abs(low) <= 1e7 then x >= ceil(low - 1e-6) else true endif /\
  if semtype_most(x) > 1e7 /\ abs(high) <= 1e7 then x <= floor(high + 1e-6) else true endif;
predicate semtype_confine(var float: x, float: low, float: high) =
  if semtype_least(x) < -1e7 /\ abs(low) <= 1e7 then x in min(low, semtype_most(x))..infinity else true endif /\
  if semtype_most(x) > 1e7 /\ abs(high) <= 1e7 then x in -infinity..max(high, semtype_least(x)) else true endif;

% Narrows the variables of rows that must hold. `round` is part of the key, so that a later round is evaluated too.
predicate semtype_implied_bounds(array[int] of var int: rows, int: round) =
  let { array[int, int] of float: end = semtype_implied(semtype_numbers(rows)) } in
  forall(t in index_set_1of2(end) where not is_fixed(rows[3 * t]))(semtype_confine(rows[3 * t], end[t, 1], end[t, 2]));
predicate semtype_implied_bounds(array[int] of var float: rows, int: round) =
  let { array[int, int] of float: end = semtype_implied(semtype_numbers(rows)) } in
  forall(t in index_set_1of2(end) where not is_fixed(rows[3 * t]))(semtype_confine(rows[3 * t], end[t, 1], end[t, 2]));

% Narrows the variables of a disjunction to the bounds that all of its alternatives give them.
predicate semtype_narrow(array[int] of var int: rows, array[int] of var int: y) =
  if forall(x in rows)(is_fixed(x) \/ semtype_is_narrow(x)) then true
  else
    let { array[int, int] of float: end = semtype_common(semtype_numbers(rows), semtype_names(rows), y) } in
    forall(t in index_set_1of2(end) where not is_fixed(rows[3 * t]))(semtype_confine(rows[3 * t], end[t, 1], end[t, 2]))
  endif;
predicate semtype_narrow(array[int] of var float: rows, array[int] of var int: y) =
  if forall(x in rows)(is_fixed(x) \/ semtype_is_narrow(x)) then true
  else
    let { array[int, int] of float: end = semtype_common(semtype_numbers(rows), semtype_names(rows), y) } in
    forall(t in index_set_1of2(end) where not is_fixed(rows[3 * t]))(semtype_confine(rows[3 * t], end[t, 1], end[t, 2]))
  endif;
function array[int, int] of float: semtype_common(array[int, int] of float: n, array[int] of string: names, array[int] of var int: y) =
  let { set of int: Open = {k | k in index_set(y) where ub(y[k]) > 0} } in
  if card(Open) = 0 \/ not semtype_is_comparable(n, index_set(y)) then array2d(1..0, 1..2, [])
  else
    let { array[int, int, int] of float: box = semtype_boxes(n, semtype_firsts(n, names), index_set(y)) } in
    array2d(index_set(names), 1..2, [e | t in index_set(names), e in [min(k in Open)(box[k, t, 1]), max(k in Open)(box[k, t, 2])]])
  endif;
function array[int] of string: semtype_names(array[int] of var int: rows) = [show(rows[3 * t]) | t in 1..length(rows) div 3];
function array[int] of string: semtype_names(array[int] of var float: rows) = [show(rows[3 * t]) | t in 1..length(rows) div 3];
