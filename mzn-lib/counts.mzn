include "global_cardinality.mzn";
include "global_cardinality_closed.mzn";
% counts[j] is the number of i with x[i] = j, other than as its `else` value.
predicate semtype_cp_counts(array[int] of var int: counts, array[int] of var int: x, array[int] of int: none) =
  let { array[int] of int: cover = [j | j in index_set(counts)] } in
  forall(n in counts)(n in 0..length(x)) /\
  if length(x) = 0 \/ length(counts) = 0 then true
  elseif length(none) = 0 then global_cardinality_closed(array1d(x), cover, array1d(counts))
  elseif not exists(v in none)(v in index_set(counts)) then global_cardinality(array1d(x), cover, array1d(counts))
  else forall(j in cover)(counts[j] = sum(i in index_set(x) where none[i] != j)(bool2int(x[i] = j))) endif;

include "bin_packing_load.mzn";
% loads[j] is the weight of the i with x[i] = j, other than as its `else` value.
predicate semtype_cp_loads(array[int] of var int: loads, array[int] of var int: x, array[int] of int: none,
                           array[int] of int: weight) =
  let { set of int: Bin = index_set(loads) } in
  if length(x) = 0 \/ card(Bin) = 0 then forall(load in loads)(load = 0)
  elseif min(weight) < 0 \/ not (min(Bin) in 0..1000) \/ not semtype_borders(none, Bin) then
    forall(j in Bin)(
      loads[j] = sum(i in index_set(x) where length(none) = 0 \/ none[i] != j)(weight[i] * bool2int(x[i] = j))
    )
  elseif length(none) = 0 then bin_packing_load(loads, array1d(x), array1d(weight))
  else
    % One more bin on each side takes the items that are in none.
    let { array[1..2] of var 0..sum(weight): rest } in
    bin_packing_load(array1d(min(Bin) - 1..max(Bin) + 1, [rest[1]] ++ loads ++ [rest[2]]), array1d(x), array1d(weight))
  endif;

% A variable weight if the flag is 1, else 0.
function var int: semtype_weighed(var int: weight, var int: flag) = weight * flag;
function var float: semtype_weighed(var float: weight, var int: flag) =
  if semtype_mip /\ semtype_is_narrow(weight) then semtype_product(semtype_flag_of(flag), weight)
  else if flag = 1 then weight else 0.0 endif endif;

include "nvalue.mzn";
% n is the number of different values in x.
predicate semtype_distinct(var int: n, array[int] of var int: x) =
  if length(x) = 0 then n = 0 else nvalue(n, x) endif;

% card(s). On a backend without sets, MiniZinc's own may stop the run if s can have no member.
function var int: semtype_card(var set of int: s) = if card(ub(s)) = 0 then 0 else card(s) endif;
