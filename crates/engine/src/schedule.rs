//! Chooses the times at which steps end.

/// Times that differ by less than this share of a step are one time.
const SAME: f64 = 1e-6;

/// How the steps are chosen for a case that gives none.
#[derive(Debug, Clone, Copy)]
pub enum Pace {
    /// Short steps first. If a watch will cut each stretch of pouring short after about some
    /// volume, they are scaled to that.
    Growing(Option<f64>),
    /// So many, each of which adds about the same height, for a scheme whose result does not depend
    /// on them. Such a scheme is quick beside the writing of its frames, so fewer are kept.
    ByHeight(u32),
}

/// The ends of some steps that each add the same share of a cone's height.
pub(crate) fn by_height(start: f64, end: f64, count: u32) -> impl Iterator<Item = f64> {
    let share = move |step| (f64::from(step) / f64::from(count)).powi(3);
    (1..count).map(move |step| start + share(step) * (end - start)).chain([end])
}

/// The ends of steps of length `tau` from `start`; the last is cut short at `end`.
pub(crate) fn uniform(start: f64, end: f64, tau: f64) -> impl Iterator<Item = f64> {
    let count = ((end - start) / tau - SAME).ceil().max(1.0) as usize;
    (1..count).map(move |step| start + step as f64 * tau).chain([end])
}

/// The ends of steps that double from 1/128 of `scale` to an eighth of it. Past `scale`,
/// each is an eighth of the time gone. A phase as long as its scale gets twelve steps.
pub(crate) fn growing(start: f64, end: f64, scale: f64) -> impl Iterator<Item = f64> {
    let next = |&gone: &f64| Some(gone + gone.min(gone.max(1.0) / 8.0));
    let last = (end - start) / scale * (1.0 - SAME);
    let shares = std::iter::successors(Some(1.0 / 128.0), next).take_while(move |&s| s < last);
    shares.map(move |share| start + share * scale).chain([end])
}

/// Makes a step end at each of the `cuts`. A cut that all but meets an end adds no step.
pub(crate) fn cut(mut ends: Vec<f64>, cuts: &[f64]) -> Vec<f64> {
    ends.dedup();
    let mut cuts = cuts.to_vec();
    cuts.sort_by(f64::total_cmp);
    let mut cuts = cuts.into_iter().peekable();
    let mut result = Vec::with_capacity(ends.len());
    let mut start = 0.0;
    for end in ends {
        let margin = SAME * (end - start);
        while let Some(cut) = cuts.next_if(|&cut| cut < end - margin) {
            if cut > start + margin {
                result.push(cut);
                start = cut;
            }
        }
        result.push(end);
        start = end;
    }
    result
}

/// Marks the steps whose fields are stored: the one nearest to each of the `times`,
/// and `count` more that are evenly spread among the steps and include the last.
pub(crate) fn kept(ends: &[f64], times: &[f64], count: usize) -> Vec<bool> {
    let (steps, count) = (ends.len(), count.clamp(1, ends.len()));
    let mut kept = vec![false; steps];
    for frame in 1..=count {
        kept[frame * steps / count - 1] = true;
    }
    for &time in times {
        let after = ends.partition_point(|&end| end < time).min(steps - 1);
        let before = after.saturating_sub(1);
        kept[if time - ends[before] < ends[after] - time { before } else { after }] = true;
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_adds_no_sliver_of_a_step() {
        assert_eq!(uniform(0.0, 0.07, 0.01).count(), 7);
        assert_eq!(uniform(0.0, 1.0, 0.375).collect::<Vec<_>>(), [0.375, 0.75, 1.0]);
        let ends = cut(uniform(0.0, 0.5, 0.1).collect(), &[0.3, 0.25, 0.25, 0.0, 0.7]);
        assert_eq!(ends.len(), 6);
        assert_eq!(ends[2], 0.25);
    }

    #[test]
    fn frames_are_bounded_and_include_the_last_step() {
        let ends: Vec<f64> = uniform(0.0, 1.0, 0.001).collect();
        let marks = kept(&ends, &[0.003], 4);
        let steps: Vec<usize> = (0..1000).filter(|&step| marks[step]).collect();
        assert_eq!(steps, [2, 249, 499, 749, 999]);
    }
}
