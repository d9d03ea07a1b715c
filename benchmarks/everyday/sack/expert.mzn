% Knapsack with two capacities: take the items of the greatest total value.
% Takes an item only together with those that dominate it.
int: n = 45;
array[1..n] of int: w = [
  86, 78, 14, 35, 62, 47, 88, 43, 29, 98, 15, 53, 50, 56, 27,
  58, 58, 68, 76, 59, 92, 86, 97, 81, 23, 89, 74, 44, 65, 91,
  40, 48, 65, 43, 76, 48, 80, 53, 11, 63, 84, 50, 12, 58, 88
];
array[1..n] of int: u = [
  44, 40, 51, 33, 96, 65, 93, 99, 22, 23, 86, 51, 52, 96, 38,
  66, 31, 20, 53, 93, 37, 82, 67, 44, 38, 25, 14, 77, 34, 50,
  83, 33, 45, 53, 92, 20, 89, 54, 85, 26, 63, 47, 76, 44, 69
];
array[1..n] of int: v = [
  85, 90, 27, 17, 91, 90, 52, 69, 55, 96, 55, 87, 45, 72, 12,
  85, 17, 96, 12, 57, 42, 90, 68, 48, 85, 86, 50, 32, 56, 33,
  50, 57, 86, 43, 48, 58, 23, 13, 82, 97, 26, 49, 74, 38, 93
];

array[1..n] of var 0..1: x;

constraint sum(i in 1..n)(w[i] * x[i]) <= sum(w) div 2 /\ sum(i in 1..n)(u[i] * x[i]) <= sum(u) div 2;

solve maximize sum(i in 1..n)(v[i] * x[i]);

constraint forall(i, j in 1..n where i != j /\ w[i] <= w[j] /\ u[i] <= u[j] /\ v[i] > v[j])(x[j] <= x[i]);
