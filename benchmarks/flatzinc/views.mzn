% Permutations and their inverses, linked by element constraints: the pass merges half of the binaries.
include "all_different.mzn";
int: n;
array[1..n, 1..20] of var 1..20: x;
array[1..n, 1..20] of var 1..20: y;
constraint forall(k in 1..n)(all_different(x[k, ..]) /\ all_different(y[k, ..]));
constraint forall(k in 1..n, i in 1..20)(x[k, ..][y[k, i]] = i);
solve satisfy;
