% One van leaves the depot at time 0, and reaches each customer within a window of time.
set of int: Node = 1..4;
array[Node, Node] of int: drive = [| 0, 2, 3, 1 | 2, 0, 1, 3 | 3, 1, 0, 2 | 1, 3, 2, 0 |];
array[Node] of int: opens = [0, 2, 1, 4];

array[Node] of var Node: previous :: semtype("predecessor node route(node)");
array[Node] of var 0..6: arrival;

constraint arrival[1] = 0 /\ forall(n in Node)(arrival[n] >= opens[n]);
constraint forall(n in 2..4)(arrival[n] >= arrival[previous[n]] + drive[previous[n], n]) :: relax("convhull");

solve minimize sum(n in Node)(drive[previous[n], n]);
