//! Types in place of the channeling that [`suggest`] proves.

use super::candidate::Words;
use super::search::Search;
use super::{Backends, Candidate, Finder, Preserves, Reformulation, Request, Worth};
use crate::discover::suggest;

pub const VIEWS: Reformulation = Reformulation {
    name: "views",
    title: "types in place of channeling",
    backends: Backends::All,
    preserves: Preserves::Solutions,
    worth: Worth::Sure("the views share one 0/1 variable for each tuple, in place of an encoding each"),
    finder: Finder::Model(find),
};

fn find(search: &mut Search<'_, '_>, _: &Request<'_>, views: &mut Candidate) -> Option<()> {
    views.edits = suggest::suggest(search.model.program).edits;
    for (span, text) in &views.edits.insertions {
        views.annotations.push((*span, text.trim_start_matches([' ', ':']).to_owned()));
        views.places.push(*span);
    }
    search.words = Words::new(search.model.sources.texts().chain(views.annotations.iter().map(|it| it.1.as_str())));
    Some(())
}
