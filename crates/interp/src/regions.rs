//! Typed memory: the regions that `alloc` makes and `free` ends.
//!
//! The index of a freed region is used again under a new generation, so a stale pointer is always
//! caught, and a loop that allocates and frees needs little memory.

use optc_ir::{FuncId, Inst};

use crate::datum::{Datum, Pointer};
use crate::stop::{Budget, Stop, undefined};

/// An `alloc` instruction.
pub(crate) type Site = (FuncId, Inst);

#[derive(Debug)]
struct Region {
    /// Empty once it is freed.
    cells: Box<[Datum]>,
    generation: u16,
    site: Site,
}

#[derive(Debug, Default)]
pub(crate) struct Regions {
    regions: Vec<Region>,
    vacant: Vec<u32>,
}

impl Regions {
    pub fn alloc(&mut self, size: i64, site: Site, budget: &mut Budget) -> Result<Pointer, Stop> {
        if size <= 0 {
            return Err(undefined(format!("cannot allocate {size} cells")));
        }
        let size = usize::try_from(size).unwrap_or(usize::MAX);
        budget.take::<Datum>(size)?;
        budget.take::<Region>(1)?;
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.regions.push(Region { cells: Box::default(), generation: 0, site });
            self.regions.len() as u32 - 1
        });
        let region = &mut self.regions[index as usize];
        let generation = region.generation + 1;
        *region = Region { cells: vec![Datum::UNSET; size].into(), generation, site };
        Ok(Pointer { region: index, generation, offset: 0 })
    }

    pub fn free(&mut self, at: Pointer, budget: &mut Budget) -> Result<(), Stop> {
        let cells = match self.cells(at) {
            [] if at.generation == 0 => return Err(undefined("a null pointer is freed")),
            [] => return Err(undefined("memory is freed twice")),
            _ if at.offset != 0 => {
                let offset = at.offset;
                return Err(undefined(format!(
                    "a region is freed at cell {offset}, not its start"
                )));
            }
            _ => std::mem::take(&mut self.regions[at.region as usize].cells),
        };
        budget.release::<Datum>(cells.len());
        budget.release::<Region>(1);
        if at.generation < u16::MAX {
            self.vacant.push(at.region);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn load(&mut self, at: Pointer) -> Result<Datum, Stop> {
        self.cell(at)?.assigned().ok_or_else(|| unwritten(at.offset))
    }

    #[inline(always)]
    pub fn cell(&mut self, at: Pointer) -> Result<&mut Datum, Stop> {
        let cells = self.cells(at);
        let size = cells.len();
        let cell = usize::try_from(at.offset).ok().and_then(|index| cells.get_mut(index));
        cell.ok_or_else(|| bad_access(at, size))
    }

    /// Where each region that is not yet freed was allocated.
    pub fn live_sites(&self) -> impl Iterator<Item = Site> {
        self.regions.iter().filter(|region| !region.cells.is_empty()).map(|region| region.site)
    }

    /// The cells of the pointer's region; none if it is null or freed.
    #[inline(always)]
    fn cells(&mut self, at: Pointer) -> &mut [Datum] {
        match self.regions.get_mut(at.region as usize) {
            Some(region) if region.generation == at.generation => &mut region.cells,
            _ => &mut [],
        }
    }
}

#[cold]
fn unwritten(offset: i64) -> Stop {
    undefined(format!("cell {offset} is loaded before it is written"))
}

#[cold]
fn bad_access(at: Pointer, size: usize) -> Stop {
    match size {
        0 if at.generation == 0 => undefined("a null pointer is used"),
        0 => undefined("memory is used after it is freed"),
        _ => undefined(format!("cell {} is out of bounds in a region of {size}", at.offset)),
    }
}
