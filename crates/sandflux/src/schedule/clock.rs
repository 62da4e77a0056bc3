//! Reads the times of records as numbers, for the axis of a chart. They decide nothing else.

/// The time of each record.
pub(crate) struct Clock {
    pub values: Vec<f64>,
    /// Whether they are days since the first, or else the records' own numbers.
    pub is_calendar: bool,
}

impl Clock {
    /// `None` unless all are numbers, or all are dates that can be read in only one way.
    pub fn of<'a>(times: impl Iterator<Item = Option<&'a str>> + Clone) -> Option<Self> {
        let number = |time: Option<&str>| time?.parse().ok().filter(|x: &f64| x.is_finite());
        if let Some(values) = times.clone().map(number).collect() {
            return Some(Self { values, is_calendar: false });
        }
        let days: Vec<f64> = times.map(|time| days(time?)).collect::<Option<_>>()?;
        Some(Self { values: days.iter().map(|day| day - days[0]).collect(), is_calendar: true })
    }

    /// The index of the first that is earlier than the one before it.
    pub fn first_step_back(&self) -> Option<usize> {
        self.values.windows(2).position(|pair| pair[1] < pair[0]).map(|index| index + 1)
    }
}

/// The days since the year 0 of `2026-03-01 14:30:05` or `01.03.2026 14:30`, with or without the
/// time of day.
fn days(text: &str) -> Option<f64> {
    let (date, time) = text.trim_end_matches('Z').split_once([' ', 'T']).unwrap_or((text, "0"));
    let parts = date.split(['-', '/', '.']).map(|part| part.parse::<u16>().ok().map(i64::from));
    let (year, month, day) = match parts.collect::<Option<Vec<_>>>()?[..] {
        [year, month, day] if year >= 1000 => (year, month, day),
        [day, month, year] if year >= 1000 && date.contains('.') => (year, month, day),
        _ => return None,
    };
    ((1..=12).contains(&month) && (1..=31).contains(&day)).then_some(())?;
    // Years that start in March have their leap day last.
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    let whole = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day;
    let parts = time.split(':').zip([24.0, 1440.0, 86_400.0]);
    let shares = parts.map(|(part, in_a_day)| Some(part.parse::<f64>().ok()? / in_a_day));
    Some(whole as f64 + shares.sum::<Option<f64>>().filter(|share| (0.0..=1.0).contains(share))?)
}
