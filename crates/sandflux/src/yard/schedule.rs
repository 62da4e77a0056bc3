//! Carries out a schedule on a yard.

use sandflux_notice::Fault;

use super::{Opening, Yard};
use crate::ground::Ground;
use crate::library::Sandflux;
use crate::schedule::Schedule;

impl Sandflux {
    /// Carries out a schedule on a new yard. Surveyed points or triangles are put on cells round
    /// the records, which are finer than those of a yard that must be ready for any place.
    ///
    /// # Errors
    /// As [`yard`](Self::yard) and [`Yard::schedule`].
    pub fn schedule(
        &self,
        ground: &Ground,
        opening: &Opening,
        schedule: &Schedule,
    ) -> Result<Yard, Fault> {
        let first_density = schedule.table.rows.iter().find_map(|row| row.density);
        let is_bare_survey = ground.terrain.is_survey() && opening.stock.is_none();
        let metres = ground.reading().metres;
        let window = is_bare_survey.then(|| schedule.extent(metres, opening.density)).flatten();
        if window.is_some() {
            let mut yard = Yard::open(self, ground, opening, first_density, window)?;
            match yard.schedule(schedule) {
                Ok(()) if !yard.may_have_left_its_window() => return Ok(yard),
                Err(fault) if fault.code != "off-site" => return Err(fault),
                _ => {}
            }
        }
        let mut yard = Yard::open(self, ground, opening, first_density, None)?;
        yard.schedule(schedule)?;
        Ok(yard)
    }
}

impl Yard {
    /// Carries out the records of a schedule, once all have been checked.
    ///
    /// # Errors
    /// As [`apply`](Self::apply), with the record's line. A refusal comes before any work. After
    /// another error, the yard has the records before that line.
    pub fn schedule(&mut self, schedule: &Schedule) -> Result<(), Fault> {
        let reading = self.terrain.dem().reading();
        let metres = reading.metres;
        if schedule.table.length_unit.is_some_and(|unit| (unit / metres - 1.0).abs() > 1e-4) {
            let message =
                format!("its coordinates are not in the ground's unit, the {}", reading.unit_name);
            return Err(Fault::input("bad-record", message).at(&schedule.name));
        }
        self.check_grades(&schedule.table.grades.iter().map(|name| (name.clone(), 0.0)).collect())?;
        let mut is_weighed = self.is_weighed;
        for (line, record) in schedule.records(metres) {
            let step =
                self.check(&record, is_weighed).map_err(|f| f.at(schedule.place_of(line)))?;
            is_weighed = is_weighed.or(step.is_weighed());
        }
        schedule.table.grades.iter().for_each(|name| self.follow(name));
        self.notices.add(schedule.doubts());
        self.inputs.extend(schedule.file.clone());
        self.tables.push(schedule.facts());
        let total = schedule.table.rows.len();
        for (done, (line, record)) in schedule.records(metres).enumerate() {
            if done % total.div_ceil(1000) == 0 {
                self.library.tell("records", done, total);
            }
            let place = schedule.place_of(line);
            let step = self.check(&record, self.is_weighed)?;
            self.carry_out(&record, &step, Some(line), &place).map_err(|fault| fault.at(&place))?;
        }
        self.library.tell("records", total, total);
        Ok(())
    }

    /// Whether sand has fallen off a grid that was cut out of a larger survey.
    fn may_have_left_its_window(&self) -> bool {
        let is_cut = self.terrain.cut_sides().as_flattened().contains(&true);
        let has_spilled = self.events.iter().any(|event| event.spilled > 0.0);
        is_cut
            && (has_spilled
                || self.terrain.is_outgrown(&self.layers.footprint(self.surface().grid())))
    }
}
