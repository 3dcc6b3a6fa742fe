//! Choosing one of the layers of a file.

use crate::input::fields::names::folded;
use crate::input::problem::{Fallible, listed, quoted, stop};
use crate::input::records::sink::Sink;

/// The layer that the user names, or else the only one that suits what the file is read for.
pub(crate) fn choose_layer<L>(
    mut layers: Vec<(String, L)>,
    suits: impl Fn(&L) -> bool,
    sink: &mut dyn Sink,
) -> Fallible<(String, L)> {
    let all = listed(layers.iter().map(|(name, _)| name));
    if let Some(wanted) = sink.take_layer() {
        let exact = layers.iter().position(|(name, _)| *name == wanted);
        let alike = || {
            layers
                .iter()
                .position(|(name, _)| folded(name) == folded(&wanted))
        };
        return match exact.or_else(alike) {
            Some(index) => Ok(layers.swap_remove(index)),
            None => stop!("`layer` {}: no such layer among {all}", quoted(&wanted)),
        };
    }
    if layers.iter().any(|(_, layer)| suits(layer)) {
        layers.retain(|(_, layer)| suits(layer));
    }
    match layers.len() {
        0 => stop!("it has no layer of points or polygons"),
        1 => Ok(layers.remove(0)),
        _ => stop!(
            "it has the layers {}; choose one with `layer`",
            listed(layers.iter().map(|(name, _)| name))
        ),
    }
}
