//! Graphviz's language: a cluster of boxes for each procedure. Node names are made of numbers, so a
//! program's text appears only inside quoted labels.

use std::io::{self, Write};

use crate::words::visible;

/// A label's line is broken at the first comma past this many bytes.
const LINE_LENGTH: usize = 72;

/// A graph that is being written.
pub(crate) struct Dot<W> {
    out: W,
    clusters: usize,
}

impl<W: Write> Dot<W> {
    /// Writes a whole graph, whose clusters come from `contents`.
    pub(crate) fn graph(
        mut out: W,
        caption: &[String],
        contents: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        writeln!(out, "digraph optc {{")?;
        writeln!(out, "  graph [fontname=monospace, labelloc=t, labeljust=l];")?;
        writeln!(out, "  node [fontname=monospace, shape=box];\n  edge [fontname=monospace];")?;
        writeln!(out, "  label={};", label(caption))?;
        let mut dot = Dot { out, clusters: 0 };
        contents(&mut dot)?;
        writeln!(dot.out, "}}")
    }

    /// Writes a frame around the nodes and edges that come from `contents`.
    pub(crate) fn cluster(
        &mut self,
        caption: &[String],
        contents: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        writeln!(
            self.out,
            "  subgraph cluster_{} {{\n    label={};",
            self.clusters,
            label(caption)
        )?;
        contents(self)?;
        self.clusters += 1;
        writeln!(self.out, "  }}")
    }

    /// Writes a node, whose `id` need differ only from the others in its cluster.
    pub(crate) fn node(&mut self, id: usize, lines: &[String]) -> io::Result<()> {
        writeln!(self.out, "    n{}_{id} [label={}];", self.clusters, label(lines))
    }

    pub(crate) fn edge(&mut self, from: usize, to: usize, lines: &[String]) -> io::Result<()> {
        write!(self.out, "    n{0}_{from} -> n{0}_{to}", self.clusters)?;
        match lines {
            [] => writeln!(self.out, ";"),
            _ => writeln!(self.out, " [label={}];", label(lines)),
        }
    }
}

/// A quoted string that shows `lines` flush left.
fn label(lines: &[String]) -> String {
    let mut label = String::from('"');
    for line in lines {
        let mut length = 0;
        for piece in visible(line).split_inclusive(", ") {
            if length > LINE_LENGTH {
                label.push_str("\\l    ");
                length = 0;
            }
            length += piece.len();
            // Graphviz reads character entities even in a plain label.
            piece.chars().for_each(|c| match c {
                '"' | '\\' => label.extend(['\\', c]),
                '&' => label.push_str("&amp;"),
                _ => label.push(c),
            });
        }
        label.push_str("\\l");
    }
    label + "\""
}
