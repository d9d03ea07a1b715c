/*** @groupdef forms Syntax that every release from 2.6 on accepts. */
include "alldifferent.mzn";

% Literals
int: hex = 0x1F + 0X1f + 0o17 + 007 + +1;
float: reals = 1.5 + 1e3 + 1E-3 + 2.5e+2 + 0x1.8p1 + 0xAp-2;
set of int: tight = 1..2;
set of float: span = 0.5..1.5;
int: far = if 1 < infinity then 1 else -1 endif;
string: escapes = "a\n\t\"\\\' % /* ;";
/** A documented declaration. */ par int: n = 3; /* ** / * */
int:squeezed=-1--1;bool:arrow=true<-false;
int: later; later == 4;

% Comprehensions and generator calls
array[int] of int: pairs = [i + j | i, j in 1..n where i < j, k in 1..2 where k > 1,];
set of int: squares = {k | i in 1..n, k = i * i where k > 1};
array[int] of int: blanks = [1 | _ in 1..n];
array[int] of int: indexed = [i + 1: i | i in 1..n];
array[int, int] of int: indexed2 = [(i, j): i * j | i, j in 1..n];
int: total = sum(i, j in 1..n where i < j, k in 1..2)(i + j + k) + sum (i in 1..n, k = i + 1) (k);
int: bracketed = sum((i in 1..n) where i > 1, (j), (k) in 1..2, (m = j))(m) + sum([i | i, j, in 1..2]);
int: picked = [4, 5, 6][2] + [i | i in 1..n][1] + (pairs)[1] + reverse(pairs)[1] + if true then [1] else [2] endif[1];

% let and if
int: local = let { int: a = 1, int: b = 2; constraint a < b; } in let {} in a + b;
var 1..9: x :: add_to_output :: output;
constraint let { var 1..2: y, constraint :: "named" y > 1 } in x > y;
constraint if n > 5 then x = 1 elseif n > 4 then x = 2 else true endif;
constraint if n > 5 then x = 1 endif;
any: inferred = x + 1;

% Enums and their constructors
enum Colour = {Red, Green, 'Dark blue',};
enum Slot = anon_enum(n);
enum Offset = _(-1..1);
enum Paint = Mixed(Colour) ++ {Plain} ++ Code(1..2);
enum Late;
Late = {Early};
enum Nothing = {};
Colour: back = Mixed^-1(Mixed(Red));
Colour: back2 = Mixed⁻¹(Mixed(Green));
var Red..Green: shade;

% Optional values
var opt 1..3: maybe;
opt int: none = <>;
array[1..2] of var opt Colour: tints;
constraint (maybe ~+ 1 ~- 1 ~* 2) ~= 2 \/ maybe ~!= 1 \/ (maybe default 0) = 0 \/ (maybe ~div 2) ~= 1;

% Arrays, slices and ranges
array[1..2, 1..3] of int: grid = [| 1, 2, 3, | 4, 5, 6 |];
array[int, int] of int: closed = [| 1, 2 | 3, 4 | |];
array[int, int] of int: hollow = [||];
array[_, _, _] of int: cube = [| |1, 2|3, 4|, |5, 6|7, 8| |];
array[Red..Green, 1..2] of int: headed = [| 1: 2: | Red: 1, 2 | Green: 3, 4 |];
array[int] of int: from_zero = [0: 7, 8, 9];
array[Colour] of int: keyed = [Red: 1, Green: 2, 'Dark blue': 3];
list of int: slices = grid[1, ..] ++ grid[.., 2] ++ grid[1, 2..] ++ grid[2, ..2] ++ grid[1, <..<] ++ grid[1, ..<3,];
set of int: opened = (1<..4) union (1..<4) union (1<..<4);
array[1..3] of var 0..1: holes = [_, 1, _,];
var {1, 3} union 5..2 * n: odd_domain;
var -n..n: signed;
var set of 1..n: chosen;
array[1..2] of var set of Colour: palettes;
var lb(x)..ub(x): copy;
var (1..n): wrapped;

% Strings
output ["\(x) and \("nested \(n + (1))") \(["a"][1])\n", "semtype(\"which\") :: relax(\"bigm\")"];
output :: "section" ["text"];

% Quoted names and operators
var 1..2: 'my var; %';
int: 'constraint' = '+'(1, 2) + '-'(3) + (7 `max` 8) + 2 ^ 3 + 7 div 2 mod 2;
float: half = 2.0^-1;
constraint '/\'('my var; %' > 0, '\/'(true, 'not'(false))) /\ 'in'(1, '..'(1, 2));
function string: '*'(string: s, int: times) = concat([s | i in 1..times]);

% Unicode operators
constraint ∀(i ∈ 1..n)(∃(j ∈ 1..n)(i ≤ j ∧ j ≥ i ∨ ¬(i ≠ j))) ↔ (true → (true ← false));
constraint {1} ⊆ ({1} ∪ {2}) ∧ ({1} ∩ {1}) ⊇ {} ∧ n < ∞;

% Functions, with the forms of MiniZinc 1
predicate bare;
predicate nullary() = true;
predicate no_parentheses = true;
predicate unnamed(var int, array[int] of var int);
test small(int: k,) = k < 3;
var int: no_keyword(var int: y) = y + 1;
function array[$$E] of any $T: same(array[$$E] of any $T: xs) :: promise_total = xs;
function set of $$E: members(array[$X] of var opt $$E: xs) = {};
predicate captures(var int: y) ann: all = y > 0;
predicate marked(var int: y :: maybe_partial) = y > 0;

% Annotations anywhere
annotation mine;
annotation with(int: k, list of ann: more);
annotation defined(int: k) = with(k, [mine]);
ann: strategy = int_search([x], input_order, indomain_min, complete);
constraint :: "a name \(n)" (x > 0) :: domain :: mine;
constraint alldifferent([x, signed]) :: with(1, []) /\ forall(i in 1..n)(x :: mine != -i) :: "label";
solve :: seq_search([strategy]) :: if n > 1 then mine else mine endif :: (mine) minimize x + 1
