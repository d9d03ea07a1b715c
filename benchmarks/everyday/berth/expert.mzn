% Berth planning: give each vessel a time and a stretch of quay, at the least cost of waiting and of moving cargo.
% Set packing on the grid of time and quay: one binary for each vessel, wait and position, and a row for each cell.
int: n;
int: quay;
int: horizon;
set of int: SHIP = 1..n;
array[SHIP] of int: arrival;
array[SHIP] of int: stay;
array[SHIP] of int: len;
array[SHIP] of int: yard;
array[SHIP] of int: wait_cost;
int: max_wait;
int: move_cost;

array[SHIP, 0..max_wait, 0..quay - 1] of var 0..1: x;

constraint forall(s in SHIP, w in 0..max_wait, p in quay - len[s] + 1..quay - 1)(x[s, w, p] = 0);
constraint forall(s in SHIP)(sum(w in 0..max_wait, p in 0..quay - len[s])(x[s, w, p]) = 1);
constraint forall(t in 0..horizon, q in 0..quay - 1)(
  sum(s in SHIP, w in max(0, t - arrival[s] - stay[s] + 1)..min(max_wait, t - arrival[s]),
      p in max(0, q - len[s] + 1)..min(q, quay - len[s]))(x[s, w, p]) <= 1);

solve minimize sum(s in SHIP, w in 0..max_wait, p in 0..quay - len[s])(
  (wait_cost[s] * w + move_cost * abs(p - yard[s])) * x[s, w, p]);
