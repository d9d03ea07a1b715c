//! Draws big-M rows under an objective, where probing has something to gain.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Draft, names};

pub fn weak_flatzinc(seed: u64) -> String {
    let rng = ChaCha8Rng::seed_from_u64(seed);
    let mut draft = Draft { rng, declarations: vec![], rows: vec![], choices: vec![], integers: vec![] };
    let amounts = [(); 2].map(|()| draft.integer(vec![-1, 3]));
    let flag = draft.variable("0..1", "");
    for option in [draft.choice(3), draft.choice(2), vec![flag]].concat() {
        let (m, first) = ([6, 9, 100_000][draft.rng.random_range(0..3)], draft.rng.random_range(0..2));
        let (other, least) = (draft.rng.random_range(-1..2), draft.rng.random_range(0..3));
        let terms = [(-1, amounts[first]), (other, amounts[1 - first]), (m, option)];
        draft.row(terms.into_iter().filter(|term| term.0 != 0), "le", m - least);
    }
    if draft.rng.random_bool(0.5) {
        draft.other();
    }
    let (sign, goal) = if draft.rng.random_bool(0.5) { (1, "minimize") } else { (-1, "maximize") };
    let objective = draft.variable("-9..9", "");
    draft.row([(1, amounts[0]), (1, amounts[1]), (-1, flag), (-sign, objective)], "eq", 0);
    let (declarations, rows, all) = (draft.declarations.concat(), draft.rows.concat(), names(0..objective));
    format!(
        "{declarations}array [1..{objective}] of var int: a :: output_array([1..{objective}]) = [{all}];\n{rows}solve {goal} v{objective};\n"
    )
}
