% Vehicle routing: k vehicles of one capacity serve the customers within their time windows, by the shortest routes.
% Two-index arcs with one depot, no impossible arcs, and a flow of loads.
include "globals.mzn";
int: n;
int: k;
int: cap;
int: service;
set of int: Cust = 1..n;
array[Cust] of int: dem;
array[Cust] of int: early;
array[Cust] of int: late;
array[0..n, 0..n] of int: dist;

array[0..n, 0..n] of var 0..1: x;
array[Cust] of var 0.0..700.0: t;
array[Cust, 0..n] of var 0.0..cap: f;

test ok(int: i, int: j) = i != j /\ (if i = 0 \/ j = 0 then true else early[i] + service + dist[i, j] <= late[j] endif);

constraint forall(i, j in 0..n where not ok(i, j))(x[i, j] = 0);
constraint forall(c in Cust)(
  sum(x[c, ..]) = 1 /\
  sum(x[.., c]) = 1 /\
  t[c] >= max(early[c], dist[0, c]) /\
  t[c] <= min(late[c], 700 - service - dist[c, 0]));
constraint sum(x[0, ..]) <= k /\ sum(x[0, ..]) >= ceil(sum(dem) / cap);
constraint forall(i, j in Cust where ok(i, j))(
  t[j] >= t[i] + service + dist[i, j] - max(0, late[i] + service + dist[i, j] - early[j]) * (1 - x[i, j]));
constraint forall(c in Cust)(sum(f[c, ..]) - sum(f[.., c]) = dem[c]);
constraint forall(i in Cust, j in 0..n)(
  f[i, j] >= dem[i] * x[i, j] /\ f[i, j] <= (cap - if j > 0 then dem[j] else 0 endif) * x[i, j]);

var int: total = sum(i, j in 0..n)(dist[i, j] * x[i, j]);
solve minimize total;
output ["obj=\(total)\n"];
