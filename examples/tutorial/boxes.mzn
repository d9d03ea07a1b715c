% Pack the items into as few boxes as possible.
set of int: Item = 1..6;
set of int: Box = 1..6;
array[Item] of int: size = [7, 6, 6, 5, 5, 3];

array[Item] of var Box: box :: semtype("which box packs(item)");
array[Box] of var bool: used;
constraint forall(b in Box)(sum(i in Item)(size[i] * (box[i] = b)) <= 10 * used[b]);

solve :: relax_each("box") minimize sum(used);
output ["boxes = \(sum(used))\n"];
