% Bin packing: put the items into as few bins of one capacity as possible.
% Arc flow (Valerio de Carvalho): one flow for all bins, in which an arc adds an item's size to a load.
int: n;
int: cap;
array[1..n] of int: size;
set of int: S = {s | s in size};
array[int] of tuple(int, int): A = [(u, s) | s in S, u in 0..cap - s where u = 0 \/ u >= s];

array[index_set(A)] of var 0..n: f;
var 0..n: used;

constraint used = sum(a in index_set(A) where A[a].1 = 0)(f[a]);
constraint forall(v in 1..cap)(
  sum(a in index_set(A) where A[a].1 = v)(f[a]) <= sum(a in index_set(A) where A[a].1 + A[a].2 = v)(f[a]));
constraint forall(s in S)(sum(a in index_set(A) where A[a].2 = s)(f[a]) >= count(size, s));

solve minimize used;
output ["obj=\(used)\n"];
