//! FlatZinc uses annotations without declaring them, and MiniZinc reads it back only if they are declared.
//! This finds in a model what must go with its FlatZinc.

use crate::language::source::Sources;
use crate::language::syntax::ast::{Declaration, FunctionKind, Item, ItemKind, TypeInst, TypeKind};
use crate::language::syntax::{self, with_deep_stack};
use crate::rewrite::Rewrite;

#[derive(Debug)]
pub struct Declarations {
    /// Items of MiniZinc, each with the name that makes FlatZinc need it. One that is always needed has none.
    items: Vec<(String, String)>,
    pub has_goal: bool,
    has_search: bool,
}

pub fn has_goal(rewrite: &Rewrite) -> bool {
    Declarations::of(rewrite.model().unwrap_or_default(), "").has_goal
}

pub fn has_search(rewrite: &Rewrite) -> bool {
    Declarations::of(rewrite.model().unwrap_or_default(), "").has_search
}

impl Declarations {
    /// `data` is what MiniZinc may assign while it reads the FlatZinc.
    pub fn of(model: &str, data: &str) -> Self {
        with_deep_stack(|| {
            let mut sources = Sources::default();
            let files = [model, data].map(|text| sources.add(String::new(), None, text.to_owned()));
            let [model, data] = files.map(|file| syntax::parse_file(&sources, file));
            let needed = |item| declaration(item, &sources).or_else(|| assigned_parameter(item, &data, &sources));
            let has_search =
                model.iter().any(|it| matches!(&it.kind, ItemKind::Solve(it) if !it.annotations.is_empty()));
            Self {
                has_search,
                items: model.iter().filter_map(needed).collect(),
                has_goal: model.iter().any(Item::has_goal),
            }
        })
    }

    /// The items that this FlatZinc may need.
    pub fn text_for(&self, flatzinc: &[u8]) -> String {
        let needed = self.items.iter().filter(|(name, _)| memchr::memmem::find(flatzinc, name.as_bytes()).is_some());
        needed.map(|(_, item)| format!("{item};\n")).collect()
    }
}

fn declaration(item: &Item, sources: &Sources) -> Option<(String, String)> {
    let is_annotation = |ty: &TypeInst| matches!(ty.kind, TypeKind::Ann);
    let (name, parameters) = match &item.kind {
        // The globals take long to read, and need no declaration in FlatZinc.
        ItemKind::Include { file, .. } if file == "globals.mzn" => return None,
        ItemKind::Include { .. } => return Some((String::new(), sources.text(item.span).to_owned())),
        ItemKind::Declaration(it) if is_annotation(&it.ty) && it.value.is_none() => (&it.name, &[][..]),
        ItemKind::Function(function) if function.body.is_none() => match &function.kind {
            FunctionKind::Annotation => (&function.name, &function.parameters[..]),
            FunctionKind::Function { returns } if is_annotation(returns) => (&function.name, &function.parameters[..]),
            _ => return None,
        },
        _ => return None,
    };
    let types: Vec<String> = parameters.iter().map(|parameter| flat_type(&parameter.ty, sources)).collect();
    let parameters = if types.is_empty() { String::new() } else { format!("({})", types.join(", ")) };
    Some((name.text.to_string(), format!("annotation {}{parameters}", sources.text(name.span))))
}

/// A parameter that `data` sets, as one that may also stay without a value.
fn assigned_parameter(item: &Item, data: &[Item], sources: &Sources) -> Option<(String, String)> {
    let ItemKind::Declaration(Declaration { ty, name, .. }) = &item.kind else { return None };
    let assigns = |item: &Item| matches!(&item.kind, ItemKind::Assignment { name: set, .. } if set.text == name.text);
    let is_scalar = !ty.var && !matches!(ty.kind, TypeKind::Array { .. } | TypeKind::Set { .. });
    let declaration = || (String::new(), format!("opt {}: {}", flat_type(ty, sources), sources.text(name.span)));
    (is_scalar && data.iter().any(assigns)).then(declaration)
}

/// The type of the argument in FlatZinc, where enums are integers and arrays have one index.
fn flat_type(ty: &TypeInst, sources: &Sources) -> String {
    let base = match &ty.kind {
        TypeKind::Array { element, .. } => return format!("array[int] of {}", flat_type(element, sources)),
        TypeKind::Set { element, .. } => format!("set of {}", flat_type(element, sources)),
        TypeKind::Bool => "bool".to_owned(),
        TypeKind::Float => "float".to_owned(),
        TypeKind::Domain(_) if sources.text(ty.span).replace("..", "").contains('.') => "float".to_owned(),
        TypeKind::String => "string".to_owned(),
        TypeKind::Ann => "ann".to_owned(),
        _ => "int".to_owned(),
    };
    if ty.var { format!("var {base}") } else { base }
}
