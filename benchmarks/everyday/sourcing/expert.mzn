% Annual tender: award each part to one supplier, with rebates above thresholds and an audit for each supplier used.
% Splits each award by the supplier's rebate tier (the convex hull), with strong linking rows.
int: n;
int: n_suppliers;
set of int: PART = 1..n;
set of int: SUPPLIER = 1..n_suppliers;
array[PART] of int: pallets;
array[PART, SUPPLIER] of float: quote;
array[SUPPLIER] of int: capacity;
array[SUPPLIER, 1..2] of int: threshold;
array[SUPPLIER, 1..2] of float: rebate;
float: audit;

array[PART, SUPPLIER, 0..2] of var 0..1: x;
array[SUPPLIER, 0..2] of var 0..1: y;

constraint forall(p in PART)(sum(s in SUPPLIER, k in 0..2)(x[p, s, k]) = 1);
constraint forall(s in SUPPLIER)(sum(y[s, ..]) <= 1);
constraint forall(s in SUPPLIER, k in 0..2)(
  let { var int: v = sum(p in PART)(pallets[p] * x[p, s, k]) } in
  v <= (if k = 2 then capacity[s] else min(capacity[s], threshold[s, k + 1] - 1) endif) * y[s, k] /\
  (if k > 0 then v >= threshold[s, k] * y[s, k] endif) /\
  forall(p in PART)(x[p, s, k] <= y[s, k]));

solve minimize audit * sum(y) + sum(p in PART, s in SUPPLIER, k in 0..2)(
  quote[p, s] * (if k = 0 then 1.0 else 1 - rebate[s, k] endif) * x[p, s, k]);
