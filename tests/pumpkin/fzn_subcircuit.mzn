% Pumpkin lists a solution once for each value of its auxiliaries, and MiniZinc's own decomposition leaves many of those free.
include "all_different.mzn";

function var int: city_after(array[int] of var int: x, var int: city, int: steps) =
  if steps = 0 then city else x[city_after(x, city, steps - 1)] endif;

predicate fzn_subcircuit(array[int] of var int: x) =
  all_different(x) /\ forall(i in index_set(x))(x[i] in index_set(x)) /\
  forall(i, j in index_set(x) where i < j)(x[i] = i \/ x[j] = j \/ exists(k in 1..length(x) - 1)(city_after(x, i, k) = j));
