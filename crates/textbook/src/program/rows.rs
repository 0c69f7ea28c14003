//! The rows that every analysis fills in: the points that have a label.

use std::iter::successors;

use optc_ir::entity::EntityRef;

use super::{Point, Proc, Program, Statement};
use crate::table::{Column, Row, Section};

impl Program {
    /// The points of `proc` that have a row, in the order of their rows.
    pub fn rows(&self, proc: Proc) -> impl DoubleEndedIterator<Item = Point> + Clone + '_ {
        self[proc].points.iter().copied().filter(|&point| self[point].label.is_some())
    }

    /// The label by which to speak of `point`. A resumption without one goes by that of its call,
    /// and any other point without one by `entry` or `exit`.
    pub fn label(&self, point: Point) -> &str {
        match (&self[point].label, &self[point].statement) {
            (Some(label), _) => label,
            (None, &Statement::Resume(call)) => self[call].label.as_deref().unwrap_or_default(),
            (None, Statement::Start) => "entry",
            (None, _) => "exit",
        }
    }

    /// The first point with a row that control meets from `point` on, `point` itself included.
    pub fn row_from(&self, point: Point) -> Option<Point> {
        // A point without a row has at most one successor, but may lie on a cycle.
        successors(Some(point), |&point| self.flow.successors(point).first().copied())
            .take(self[self[point].proc].points.len())
            .find(|&point| self[point].label.is_some())
    }

    /// The section of `proc`, with the `columns` of each of its [rows](Program::rows).
    pub fn section(&self, proc: Proc, mut columns: impl FnMut(Point) -> Vec<Column>) -> Section {
        let offset = |point: Point| point.index() - self[proc].start.index();
        let mut positions = vec![0; self[proc].points.len()];
        self.rows(proc).enumerate().for_each(|(row, point)| positions[offset(point)] = row);
        let row = |point: Point| {
            let is_test = matches!(self[point].statement, Statement::Test(_));
            let edges = self.flow.successors(point).iter().enumerate();
            let successors = edges.filter_map(|(edge, &next)| {
                Some((positions[offset(self.row_from(next)?)], is_test.then_some(edge == 0)))
            });
            Row {
                label: self.label(point).to_owned(),
                text: self[point].text.clone(),
                successors: successors.collect(),
                columns: columns(point),
            }
        };
        let (name, rows) = (self[proc].name.clone(), self.rows(proc).map(row).collect());
        Section { name, rows, ..Section::default() }
    }
}
