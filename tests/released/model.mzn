include "semtype.mzn";
int: n;
array[1..n] of var 1..n: job :: semtype("which job assign(worker)");
array[1..n] of var 1..n: worker :: semtype("which worker assign(job)");
var 0..9: extra;
constraint (job[1] + extra <= 2 \/ job[1] >= n /\ extra <= 4) :: relax("convhull");
solve maximize extra + sum(i in 1..n)(i * job[i]);
