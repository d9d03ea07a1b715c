% Queens: the pass merges two thirds of the binaries.
include "all_different.mzn";
int: n;
array[1..n] of var 1..n: q;
constraint all_different(q);
constraint all_different([q[i] + i | i in 1..n]);
constraint all_different([q[i] - i | i in 1..n]);
solve maximize sum(i in 1..n)([(i * j) mod 47 | j in 1..n][q[i]]);
