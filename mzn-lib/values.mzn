% A term's set, and the value that stands for none.
function set of int: semtype_or(set of int: term, int: none) = term union {none};

% An integer to stand for <>: 0 unless that is taken.
function int: semtype_spare(set of int: declared, set of int: term, int: offset) =
  let { set of int: taken = declared union {v + offset | v in term} } in
  if 0 in taken then min(taken) - 1 else 0 endif;

% x, or the spare integer if x is absent. is_fixed(x) will not do: it is true for `var opt 1..1`.
function var int: semtype_value(var opt int: x, int: spare) =
  if is_fixed(occurs(x)) /\ not fix(occurs(x)) then spare
  elseif spare = 0 /\ mzn_check_absent_zero() /\ 0 in dom(deopt(x)) then
    let { constraint semtype_same_values(x, deopt(x), spare) } in deopt(x)
  else
    let {
      var int: y;
      constraint if has_bounds(deopt(x)) then y in dom(deopt(x)) union {spare} else true endif;
      constraint occurs(x) <-> y != spare;
      constraint occurs(x) -> y = deopt(x);
      constraint semtype_same_values(x, y, spare);
    } in y
  endif;
% MiniZinc's `x != v` takes no value from an x that may still be absent. On a CP backend, this takes it from y.
predicate semtype_same_values(var opt int: x, var int: y, int: spare) =
  if semtype_mip \/ not has_bounds(y) \/ card(dom(y)) > 200 then true
  else forall(v in dom(y) diff {spare})(y = v <-> x = v) endif;

% x, or 0 if it is absent, as in a sum. It stays undefined where x is.
function int: semtype_or_zero(opt int: x) = if occurs(x) then deopt(x) else 0 endif;
function var int: semtype_or_zero(var opt int: x) = x default 0;

% n + more. An infinity stays as it is.
function int: semtype_plus(int: n, int: more) = if n = infinity \/ n = -infinity then n else n + more endif;

% x - y. In a call whose name ends in `_imp`, MiniZinc does not take it for an earlier sum that was undefined.
function var int: semtype_minus_imp(var int: x, var int: y) = x - y;

% x + by, with the holes of its domain.
function var int: semtype_shifted_imp(var int: x, int: by) :: promise_total =
  if by = 0 \/ is_fixed(x) \/ not has_bounds(x) then x + by
  else let { var {v + by | v in dom(x)}: y; constraint (y = x + by) :: domain } in y endif;

% The cases of an enum as integers. MiniZinc 2.6 has no enum2int, and 2.9 warns where it is left out.
% A generic function whose body names a parameter of the model would break MiniZinc's linear library.
function int: semtype_int($$E: x) = x;
function var int: semtype_int(var $$E: x) = x;
function var opt int: semtype_int(var opt $$E: x) = x;
function set of int: semtype_int(set of $$E: x) = x;
function var set of int: semtype_int(var set of $$E: x) = x;
function array[int] of var int: semtype_int(array[int] of var $$E: x) = x;
function array[int] of var set of int: semtype_int(array[int] of var set of $$E: x) = x;
function array[int, int] of int: semtype_int(array[int, int] of $$E: x) = x;
