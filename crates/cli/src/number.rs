//! Numbers as they are typed.

pub fn positive(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number| (1e-30..1e30).contains(number));
    number.ok_or_else(|| "expected a positive number, such as 1250.5".into())
}
