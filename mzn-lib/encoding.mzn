% 1 if x = v, else 0: the variable that MiniZinc's own linearisation of x uses.
function var int: semtype_is(var int: x, int: v) :: promise_total =
  if not has_bounds(x) \/ ub(x) - lb(x) > 100000 then bool2int(x = v)
  elseif v in dom(x) then eq_encode(x)[v]
  else 0 endif;
% The linear library has the eq_encode for plain integers. This one stands in without that library.
function array[int] of var int: eq_encode(var opt int: x) =
  let { var int: y = deopt(x) } in array1d(lb(y)..ub(y), [bool2int(y = v) | v in lb(y)..ub(y)]);

% The flags of x, indexed by at least those of these values that it can take.
function array[int] of var int: semtype_encoding(var int: x, set of int: values) =
  if card(values) = 0 then []
  elseif semtype_is_short(x) then eq_encode(x)
  else array1d(min(values)..max(values), [bool2int(x = v) | v in min(values)..max(values)]) endif;

% 1 if x = v, without a whole encoding for a CP backend.
function var int: semtype_flag(var int: x, int: v) =
  if semtype_mip then
    semtype_is(x, v)
  else
    bool2int(x = v)
  endif;

% A sum that is 0 or 1, as a variable with those bounds.
function var int: semtype_flag_of(var int: x) :: promise_total = let { var 0..1: flag; constraint flag = x } in flag;

% Whether x has few enough values to get a 0/1 variable for each.
test semtype_is_short(var int: x) = if has_bounds(x) then ub(x) - lb(x) <= 100000 else false endif;

% x != v, in the domain of x. The linear library leaves `!=` to a later step, which stops if no value is left.
predicate semtype_excludes(var int: x, int: v) = if has_bounds(x) then x in dom(x) diff {v} else x != v endif;

% Passes a fixed 0/1 variable on to x. If a contradiction between the two is found only after flattening,
% MiniZinc stops with an error of its own in place of UNSATISFIABLE.
predicate semtype_settle(var int: x, int: v) =
  if semtype_mip /\ is_fixed(semtype_is(x, v)) then
    if fix(semtype_is(x, v)) = 1 then x = v else x != v endif
  else true endif;

% The 0/1 encoding of x, indexed by its values. A 0/1 variable is its own encoding.
function array[int] of var int: semtype_flags(var int: x) :: promise_total =
  if lb(x) = 0 /\ ub(x) = 1 then semtype_sides(x)
  else array1d(lb(x)..ub(x), [semtype_is(x, v) | v in lb(x)..ub(x)]) endif;

% The 0/1 encoding of a 0/1 variable.
function array[int] of var int: semtype_sides(var int: x) :: promise_total = array1d(0..1, [semtype_minus_imp(1, x), x]);

% An equal variable, and so a key for auxiliaries that no other constraint shares.
function var int: semtype_own(var int: x, int: owner) :: promise_total =
  if not semtype_mip \/ is_fixed(x) then x
  elseif has_bounds(x) then let { var dom(x): y; constraint semtype_stays_equal_imp(x, y) } in y
  else let { var int: y; constraint semtype_stays_equal_imp(x, y) } in y endif;
% Without the third row, MiniZinc's chain compression may drop the other two, and with them the bounds of int2float(y).
predicate semtype_stays_equal_imp(var int: x, var int: y) = x <= y /\ y <= x /\ 2 * x <= 2 * y + 1;
function var float: semtype_own(var float: x, int: owner) :: promise_total =
  if not semtype_mip \/ is_fixed(x) then x
  elseif has_bounds(x) then let { var lb(x)..ub(x): y; constraint x <= y /\ y <= x } in y
  else let { var float: y; constraint x <= y /\ y <= x } in y endif;
function array[int] of var int: semtype_own(array[int] of var int: x, int: owner) :: promise_total =
  array1d(index_set(x), [semtype_own(y, owner) | y in x]);

% a[x], on the encoding of x. MiniZinc would encode a shifted x if a is not indexed from 1.
function var int: semtype_at(array[int] of int: a, var int: x) =
  if semtype_mip /\ semtype_covers(a, x) then semtype_int_at_imp(a, x) else a[x] endif;
function var float: semtype_at(array[int] of float: a, var int: x) =
  if semtype_mip /\ semtype_covers(a, x) then semtype_float_at_imp(a, x) else a[x] endif;
test semtype_covers(array[int] of int: a, var int: x) =
  if dom(x) subset index_set(a) then forall(v in dom(x))(a[v] != infinity /\ a[v] != -infinity) else false endif;
test semtype_covers(array[int] of float: a, var int: x) =
  if dom(x) subset index_set(a) then forall(v in dom(x))(a[v] != infinity /\ a[v] != -infinity) else false endif;
function var int: semtype_int_at_imp(array[int] of int: a, var int: x) :: promise_total =
  let {
    var min(v in dom(x))(a[v])..max(v in dom(x))(a[v]): y;
    constraint y = sum(v in dom(x))(a[v] * semtype_is(x, v));
  } in y;
function var float: semtype_float_at_imp(array[int] of float: a, var int: x) :: promise_total =
  let {
    var min(v in dom(x))(a[v])..max(v in dom(x))(a[v]): y;
    constraint y = sum(v in dom(x))(a[v] * semtype_is(x, v));
  } in y;

% table(x, t), with each row's 0/1 variable tied to the encodings of x.
predicate semtype_table(array[int] of var int: x, array[int, int] of int: t) =
  if length(t) = 0 \/ index_set(x) != index_set_2of2(t) then table(x, t)
  % Chuffed takes no table of one column.
  elseif length(x) = 1 then x[min(index_set(x))] in {v | v in t}
  elseif not semtype_mip /\ min(t) >= 0 then table(x, t)
  % Chuffed 0.14 admits other tuples if the table has negative values.
  elseif not semtype_mip then
    let { int: least = min(t) } in
    table([semtype_shifted_imp(y, -least) | y in x], array2d(1..length(t) div length(x), 1..length(x), [v - least | v in t]))
  else
    let { set of int: Row = index_set_1of2(t); array[Row] of var 0..1: picked } in
    sum(picked) = 1 /\
    forall(i in index_set(x))(
      let { set of int: Value = {t[r, i] | r in Row} } in
      x[i] in Value /\ forall(v in Value)(semtype_is(x[i], v) = sum(r in Row where t[r, i] = v)(picked[r]))
    )
  endif;
