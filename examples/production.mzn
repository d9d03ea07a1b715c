% Each product is made on each day by one worker. Every other variable is a view or a projection of that.
set of int: Worker = 1..2;
set of int: Product = 1..2;
set of int: Day = 1..2;

array[Product, Day] of var Worker: w :: semtype("which worker make(product, day)");
array[Worker, Day] of var set of Product: p :: semtype("whichset product make(worker, day)");
array[Worker, Product] of var set of Day: t :: semtype("whichset day make(worker, product)");
array[Worker] of var set of Product: products :: semtype("whichset product make(worker)");
array[Worker] of var set of Day: days :: semtype("whichset day make(worker)");
array[Product] of var set of Worker: makers :: semtype("whichset worker make(product)");
array[Worker, Day] of var bool: busy :: semtype("whether make(worker, day)");
array[Worker] of var 0..2: skills :: semtype("count product make(worker)");

constraint skills[1] <= 1;
constraint busy[1, 1];

solve satisfy;
