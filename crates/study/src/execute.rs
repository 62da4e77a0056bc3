//! Solves the runs of a plan that the store lacks, side by side.

use std::collections::{BTreeSet, VecDeque};
use std::str::FromStr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use sandflux_case::Error;
use sandflux_engine::{Kind, Record, Slot, Store};

use crate::plan::{Job, Plan};

/// One of N equal shares of a study's runs, written `I/N` with I from 1 to N.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// All the runs.
    pub const WHOLE: Self = Self { index: 1, count: 1 };
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').map(|(index, count)| (index.parse(), count.parse()));
        match numbers {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err("a shard is I/N with I from 1 to N, such as 2/8".into()),
        }
    }
}

/// What happens while a plan is executed.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// This many runs are about to be solved.
    Queued(usize),
    /// The run with this label has done so many steps, of so many.
    Stepped(&'a str, usize, usize),
    /// The run with this label is over, solved or not.
    Finished(&'a str),
}

/// What became of the runs of a shard.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Solved now.
    pub computed: usize,
    /// Found in the store.
    pub reused: usize,
    /// The message of each that failed.
    pub failed: Vec<String>,
}

#[derive(Default)]
struct Queue<'a> {
    /// Each job, and whether another process had it when it was last tried.
    jobs: VecDeque<(&'a Job, bool)>,
    tally: Tally,
    fatal: Option<Error>,
}

fn hold<'a, 'b>(queue: &'a Mutex<Queue<'b>>) -> MutexGuard<'a, Queue<'b>> {
    queue.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Plan<'_> {
    /// Which of `count` shards, numbered from 1, have runs that the store lacks.
    ///
    /// # Errors
    /// [`Error::Input`] if one of those runs would be refused.
    pub fn unfinished_shards(&self, store: &Store, count: usize) -> Result<Vec<usize>, Error> {
        if let Some(plan) = self.migrated(store) {
            return plan.unfinished_shards(store, count);
        }
        let missing = self.missing(&self.open(store), Shard::WHOLE)?;
        let shards: BTreeSet<usize> = missing.iter().map(|job| job % count.max(1) + 1).collect();
        Ok(shards.into_iter().collect())
    }

    /// How many runs the store lacks, but has from other builds.
    #[doc(hidden)]
    pub fn stored_by_other_builds(&self, store: &Store) -> usize {
        let store = store.clone().with_other_builds(true);
        if let Some(plan) = self.migrated(&store) {
            return plan.stored_by_other_builds(&store);
        }
        let store = self.open(&store);
        self.jobs.iter().filter(|job| store.has_only_from_others(&job.run.summary.key)).count()
    }

    /// Solves the shard's runs that the store lacks, longest first, on as many threads
    /// as rayon's current pool has. A run that fails does not stop the others.
    ///
    /// # Errors
    /// [`Error::Input`], before any solving, if a mesh or a problem is refused;
    /// [`Error::Io`] if the store cannot be written.
    pub fn execute(
        &self,
        store: &Store,
        shard: Shard,
        observe: &(dyn Fn(Event<'_>) + Sync),
    ) -> Result<Tally, Error> {
        if let Some(plan) = self.migrated(store) {
            return plan.execute(store, shard, observe);
        }
        let store = &self.open(store);
        let missing = self.missing(store, shard)?;
        observe(Event::Queued(missing.len()));
        let queue = Mutex::new(Queue {
            jobs: missing.iter().map(|&job| (&self.jobs[job], false)).collect(),
            tally: Tally { reused: self.share(shard).len() - missing.len(), ..Tally::default() },
            fatal: None,
        });
        // Each worker has a pool of its own. In a shared one, a run that waits for its
        // parallel parts could pick up another whole run, and be charged for its time.
        let threads = rayon::current_num_threads();
        let workers = threads.min(missing.len());
        let pools = (0..workers)
            .map(|worker| (threads + worker) / workers)
            .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build())
            .collect::<Result<Vec<_>, _>>()
            .map_err(|cause| Error::Io(format!("cannot start threads: {cause}")))?;
        std::thread::scope(|scope| {
            for pool in &pools {
                scope.spawn(|| {
                    if let Err(error) = pool.install(|| self.work(store, &queue, observe)) {
                        let mut queue = hold(&queue);
                        queue.jobs.clear();
                        queue.fatal = Some(error);
                    }
                });
            }
        });
        let Queue { tally, fatal, .. } = std::mem::take(&mut *hold(&queue));
        fatal.map_or(Ok(tally), Err)
    }

    fn share(&self, shard: Shard) -> Vec<usize> {
        (shard.index - 1..self.jobs.len()).step_by(shard.count).collect()
    }

    /// The shard's jobs that have no sound result, once each has been checked on its mesh.
    fn missing(&self, store: &Store, shard: Shard) -> Result<Vec<usize>, Error> {
        let lacking = |&job: &usize| !store.has_result(&self.jobs[job].run.summary.key);
        let missing: Vec<usize> = self.share(shard).into_par_iter().filter(lacking).collect();
        let cases = missing.iter().map(|&job| &self.jobs[job].run.case);
        self.runner.open_all(cases.collect(), &self.cache)?;
        // Only a scheme can judge its options, so each choice of them is set up once, on
        // its smallest run. Any other failure there is left for that run to report.
        let mut seen = BTreeSet::new();
        let checks: Vec<_> = (missing.iter().rev().map(|&job| &self.jobs[job].run))
            .map(|run| (run, seen.insert(run.scheme_settings())))
            .collect();
        let verdicts: Vec<_> = (checks.into_par_iter())
            .map(|(run, set_up)| {
                let problem = self.runner.prepare(run, &self.cache)?;
                match problem.filter(|_| set_up).map(|problem| problem.create_scheme()) {
                    Some(Err(error @ Error::Input(_))) => Err(error),
                    _ => Ok(()),
                }
            })
            .collect();
        verdicts.into_iter().collect::<Result<(), _>>()?;
        Ok(missing)
    }

    /// Takes jobs until none is left. One that another process has goes to the back.
    fn work(
        &self,
        store: &Store,
        queue: &Mutex<Queue<'_>>,
        observe: &(dyn Fn(Event<'_>) + Sync),
    ) -> Result<(), Error> {
        loop {
            let Some((job, deferred)) = hold(queue).jobs.pop_front() else { return Ok(()) };
            let key = &job.run.summary.key;
            let slot = if deferred { Some(store.wait_for(key)?) } else { store.take(key)? };
            let Some(slot) = slot else {
                hold(queue).jobs.push_back((job, true));
                continue;
            };
            match self.solve(job, &slot, observe) {
                Ok(true) => hold(queue).tally.computed += 1,
                Ok(false) => hold(queue).tally.reused += 1,
                Err(error @ (Error::Io(_) | Error::Cancelled(_))) => return Err(error),
                Err(error) => {
                    slot.write_failure(&error.to_string())?;
                    hold(queue).tally.failed.push(format!("{}: {error}", job.label));
                }
            }
            observe(Event::Finished(&job.label));
        }
    }

    /// Whether the job had to be solved: another process may have finished it meanwhile.
    fn solve(
        &self,
        job: &Job,
        slot: &Slot<'_>,
        observe: &(dyn Fn(Event<'_>) + Sync),
    ) -> Result<bool, Error> {
        let _span = tracing::error_span!("run", label = job.label).entered();
        match slot.read(Kind::Result) {
            Some(Ok(_)) => return Ok(false),
            Some(Err(cause)) => slot.discard(Kind::Result, &cause),
            None => {}
        }
        let progress = |done, steps| observe(Event::Stepped(&job.label, done, steps));
        let run = self.runner.solve_in(&job.run, &self.cache, Some(slot), &progress)?;
        slot.write(Kind::Result, &Record { done: run.summary.steps, run, state: Vec::new() })?;
        Ok(true)
    }
}
