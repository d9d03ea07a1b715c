% The 0/1 variable y is 1 just if one of the flags is.
predicate semtype_is_any(var int: y, array[int] of var int: flags) =
  forall(flag in flags)(y >= flag) /\ y <= sum(flags);

% The count x is at most 0 unless the 0/1 variable y is 1. Other constraints imply this, so a large factor is left out.
predicate semtype_is_switched(var int: x, var int: y) =
  if has_bounds(x) then if ub(x) in 1..100000 then x <= ub(x) * y else true endif else true endif;

% 1 if one of the flags is, else 0.
function var int: semtype_any(array[int] of var int: flags) :: promise_total =
  let { var 0..1: y; constraint semtype_is_any(y, flags) } in y;

include "fzn_inverse.mzn";
% x[i] = j <-> y[j] = i. Gecode takes no negative index, and MiniZinc 2.9.2 now and then crashes on the generic `inverse`.
predicate semtype_cp_inverse(array[int] of var int: x, array[int] of var int: y) =
  if length(x) != length(y) then false
  elseif length(x) = 0 then true
  elseif min(index_set(x)) >= 0 /\ min(index_set(y)) >= 0 then fzn_inverse(x, y) :: domain
  else
    fzn_inverse([semtype_shifted_imp(j, 1 - min(index_set(y))) | j in x],
                [semtype_shifted_imp(i, 1 - min(index_set(x))) | i in y]) :: domain
  endif;

% For a solver whose `inverse.mzn` includes no `fzn_inverse`, such as Gecode with MiniZinc 2.6. It is the less specific overload.
predicate fzn_inverse(array[int] of var opt int: x, array[int] of var opt int: y) =
  forall(i in index_set(x))(deopt(y[deopt(x[i])]) = i) /\ forall(j in index_set(y))(deopt(x[deopt(y[j])]) = j);

% x[i] = j <-> y[j] = i, but for the `else` values. A total view has an empty array of those.
% Equivalences suit a learning solver best; elements prune as much, and flatten faster on a large table.
predicate semtype_cp_partial_inverse(array[int] of var int: x, array[int] of int: x_none,
                                     array[int] of var int: y, array[int] of int: y_none) =
  if length(x) * length(y) > 400 /\ semtype_borders(x_none, index_set(y)) /\ semtype_borders(y_none, index_set(x)) then
    semtype_points_back(x, x_none, y) /\ semtype_points_back(y, y_none, x)
  else
    forall(i in index_set(x), j in index_set(y))(
      ((length(x_none) = 0 \/ x_none[i] != j) /\ x[i] = j) <-> ((length(y_none) = 0 \/ y_none[j] != i) /\ y[j] = i)
    )
  endif /\
  if length(x_none) = 0 /\ length(x) > 1 then all_different(x) :: domain else true endif /\
  if length(y_none) = 0 /\ length(y) > 1 then all_different(y) :: domain else true endif;
include "all_different.mzn";
predicate semtype_points_back(array[int] of var int: x, array[int] of int: x_none, array[int] of var int: y) =
  let { int: low = min(index_set(y)); int: high = max(index_set(y)) } in
  forall(i in index_set(x))((
    if length(x_none) = 0 then y[x[i]]
    elseif x_none[i] < low then array1d(low - 1..high, [i] ++ y)[x[i]]
    else array1d(low..high + 1, y ++ [i])[x[i]] endif = i
  ) :: domain);

% Whether each `else` value lies right next to the term's set.
test semtype_borders(array[int] of int: none, set of int: term) =
  if card(term) = 0 then false else forall(v in none)(v = min(term) - 1 \/ v = max(term) + 1) endif;

include "int_set_channel.mzn";
% x[i] = j <-> i in s[j]. Gecode fills x up from index 0 with the value 0, which must then be no index of s.
predicate semtype_int_set_channel(array[int] of var int: x, array[int] of var set of int: s) =
  if length(x) = 0 \/ length(s) = 0 then true
  elseif min(index_set(x)) in 0..1000 /\ min(index_set(s)) in 1..1000 then int_set_channel(x, s)
  else forall(i in index_set(x), j in index_set(s))(x[i] = j <-> i in s[j]) endif;

include "inverse_set.mzn";
% j in s[i] <-> i in t[j]
predicate semtype_inverse_set(array[int] of var set of int: s, array[int] of var set of int: t) =
  if length(s) = 0 \/ length(t) = 0 then true
  elseif min(index_set(s)) in 0..1000 /\ min(index_set(t)) in 0..1000 then inverse_set(s, t)
  else forall(i in index_set(s), j in index_set(t))(j in s[i] <-> i in t[j]) endif;

% b[i] <-> i in s. Gecode's link_set_to_booleans leaves b[i] free for an i that s could not hold from the start.
predicate semtype_set_flags(var set of int: s, array[int] of var bool: b) = forall(i in index_set(b))(b[i] <-> i in s);
