include "inverse.mzn";
int: n;
array[1..n] of var 1..n: job;
array[1..n] of var 1..n: worker;
var 0..9: extra;
constraint inverse(job, worker);
constraint job[1] + extra <= 2 \/ job[1] >= n /\ extra <= 4;
solve maximize extra + sum(i in 1..n)(i * job[i]);
