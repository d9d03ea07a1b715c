% Shift planning: give each worker 4, 6 or 8 hours, or none, to cover each hour's need at the least cost.
% Counts the workers on each shift in place of naming them.
int: n;
set of int: Worker = 1..n;
set of int: Hour = 0..23;
array[Hour] of int: need;

array[Hour, 1..3] of var 0..n: y;

array[1..3] of int: L = [4, 6, 8];

constraint sum(y) <= n /\ forall(s in Hour, l in 1..3 where s + L[l] > 24)(y[s, l] = 0);
constraint forall(h in Hour)(sum(s in Hour, l in 1..3 where s <= h /\ h < s + L[l])(y[s, l]) >= need[h]);

var int: cost = sum(s in Hour, l in 1..3)((10 * L[l] + 25) * y[s, l]);
solve minimize cost;
output ["obj=\(cost)\n"];
