% A pottery shares its orders out among kilns. A kiln stays cold, or is fired with a load between its limits.
int: n_orders;
int: n_kilns;
set of int: Order = 1..n_orders;
set of int: Kiln = 1..n_kilns;
array[Order] of int: size;
array[Order, Kiln] of int: carriage;
array[Kiln] of int: least;
array[Kiln] of int: most;
array[Kiln] of int: firing;

array[Order] of var Kiln: kiln;
array[Order, Kiln] of var 0..1: inside;
array[Kiln] of var 0..max(most): load;
array[Kiln] of var 0..max(firing) + max(most): fuel;

constraint forall(o in Order)(sum(k in Kiln)(inside[o, k]) = 1);
constraint forall(o in Order)(kiln[o] = sum(k in Kiln)(k * inside[o, k]));
constraint forall(k in Kiln)(load[k] = sum(o in Order)(size[o] * inside[o, k]));

% Neighbouring orders have glazes that must not be fired together.
constraint forall(o in 1..n_orders - 1)(kiln[o] != kiln[o + 1]);

constraint forall(k in Kiln)(
  (load[k] = 0 /\ fuel[k] = 0) \/
  (load[k] >= least[k] /\ load[k] <= most[k] /\ fuel[k] = firing[k] + load[k])
);

var int: cost = sum(fuel) + sum(o in Order)(carriage[o, kiln[o]]);
solve minimize cost;
output ["cost = \(cost)\n"];
