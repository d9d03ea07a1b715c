% A fee and an income, both piecewise linear in one amount, share one formulation.
include "piecewise_linear.mzn";
array[1..4] of int: A = [0, 4, 8, 12];
array[1..4] of int: fee = [0, 12, 16, 18];
array[1..3] of int: B = [0, 6, 12];
array[1..3] of int: income = [0, 24, 30];

var 0..12: x :: semtype("howmuch output");
var 0..18: paid;
var 0..30: earned;
var 1..3: band :: semtype("which lastpositive output.A");

constraint piecewise_linear(x, paid, A, fee);
constraint piecewise_linear(x, earned, B, income);
constraint band < 3;

solve maximize earned - paid;
