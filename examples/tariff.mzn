% A flow is zero or lies in one of two bands. Its cost and its time jump between them.
include "piecewise_linear_non_continuous.mzn";
set of int: Band = 1..3;
array[Band] of int: L = [0, 2, 7];
array[Band] of int: U = [0, 5, 10];

var 0..10: x :: semtype("howmuch flow");
var 0..40: cost;
var 0..20: time;
array[Band] of var 0..1: used :: semtype("whether positive flow.L.U(index)");

constraint piecewise_linear(x, cost, L, U, [0, 10, 22], [0, 19, 28]);
constraint piecewise_linear(x, time, L, U, [0, 3, 11], [0, 6, 14]);
constraint time + 2 * used[3] <= 15;

solve maximize 5 * x - cost;
