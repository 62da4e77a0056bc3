//! Reads the numbers of a Gmsh file alike, whether it is text or binary.

use std::path::Path;
use std::str::FromStr;

use crate::error::quote;
use crate::text::line_at;
use crate::{Error, Limits, Result};

#[derive(Clone, Copy)]
struct Binary {
    big_endian: bool,
    /// Whether counts and tags have eight bytes in version 4.1.
    wide: bool,
}

pub(super) struct Cursor<'a> {
    path: &'a Path,
    bytes: &'a [u8],
    limits: &'a Limits,
    position: usize,
    binary: Option<Binary>,
}

impl<'a> Cursor<'a> {
    pub fn new(path: &'a Path, bytes: &'a [u8], limits: &'a Limits) -> Self {
        Self { path, bytes, limits, position: 0, binary: None }
    }

    pub fn is_binary(&self) -> bool {
        self.binary.is_some()
    }

    /// An error at the present place.
    pub fn fault(&self, cause: impl std::fmt::Display) -> Error {
        let place = match self.binary {
            Some(_) => format!("byte {}", self.position),
            None => format!("line {}", line_at(self.bytes, self.position.saturating_sub(1))),
        };
        Error::invalid(self.path, format!("{place}: {cause}"))
    }

    pub fn check_count(&self, count: u64, what: &str) -> Result<u64> {
        self.limits.check_cells(self.path, count, what).map(|()| count)
    }

    /// Reads the integer 1 that shows the byte order.
    pub fn use_binary(&mut self, size: u8) -> Result<()> {
        self.rest_of_line();
        self.binary = Some(Binary { big_endian: false, wide: size == 8 });
        match self.int("the byte order")? {
            1 => {}
            0x0100_0000 => self.binary = Some(Binary { big_endian: true, wide: size == 8 }),
            _ => return Err(self.fault("the binary data is damaged; was the file copied as text?")),
        }
        Ok(())
    }

    fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.position..];
        let taken = &rest[..rest.iter().take_while(|byte| wanted(byte)).count()];
        self.position += taken.len();
        taken
    }

    pub fn rest_of_line(&mut self) -> std::borrow::Cow<'a, str> {
        let line = self.take_while(|&byte| byte != b'\n');
        self.position = self.bytes.len().min(self.position + 1);
        String::from_utf8_lossy(line)
    }

    /// The name of the next section. Gmsh ignores any text between sections.
    pub fn next_section(&mut self) -> Option<String> {
        while self.position < self.bytes.len() {
            if let Some(name) = self.rest_of_line().trim().strip_prefix('$') {
                return Some(name.into());
            }
        }
        None
    }

    pub fn skip_section(&mut self, name: &str) -> Result<()> {
        while let Some(next) = self.next_section() {
            if next.strip_prefix("End") == Some(name) {
                return Ok(());
            }
        }
        Err(self.fault(format!("the section {} never ends; is the file cut short?", quote(name))))
    }

    pub fn close(&mut self, name: &str) -> Result<()> {
        let end = format!("$End{name}");
        match self.word(&end)? {
            word if word == end => Ok(()),
            word => {
                Err(self.fault(format!("expected {end}, found {}; is a count wrong?", quote(word))))
            }
        }
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        self.take_while(u8::is_ascii_whitespace);
        match self.take_while(|byte| !byte.is_ascii_whitespace()) {
            [] => Err(self.ended(what)),
            word => Ok(std::str::from_utf8(word).unwrap_or("binary data")),
        }
    }

    fn ended(&self, what: &str) -> Error {
        self.fault(format!("the file ends before {what}; is it cut short?"))
    }

    /// A number that is text in every encoding.
    pub fn text<T: FromStr>(&mut self, what: &str) -> Result<T> {
        let word = self.word(what)?;
        word.parse().map_err(|_| self.fault(format!("expected {what}, found {}", quote(word))))
    }

    fn number<T: FromStr, const BYTES: usize>(
        &mut self,
        what: &str,
        from_little_endian: fn([u8; BYTES]) -> T,
    ) -> Result<T> {
        let Some(binary) = self.binary else { return self.text(what) };
        let mut bytes =
            *self.bytes[self.position..].first_chunk().ok_or_else(|| self.ended(what))?;
        self.position += BYTES;
        if binary.big_endian {
            bytes.reverse();
        }
        Ok(from_little_endian(bytes))
    }

    /// Gmsh's `int`.
    pub fn int(&mut self, what: &str) -> Result<i64> {
        self.number(what, |bytes| i32::from_le_bytes(bytes).into())
    }

    /// An `int` that cannot be negative.
    pub fn natural(&mut self, what: &str) -> Result<u64> {
        self.number(what, |bytes| u32::from_le_bytes(bytes).into())
    }

    /// Gmsh's `size_t`.
    pub fn size(&mut self, what: &str) -> Result<u64> {
        match self.binary {
            Some(Binary { wide: false, .. }) => self.natural(what),
            _ => self.number(what, u64::from_le_bytes),
        }
    }

    pub fn float(&mut self, what: &str) -> Result<f64> {
        self.number(what, f64::from_le_bytes)
    }

    /// A node's x, y and z.
    pub fn position(&mut self) -> Result<[f64; 3]> {
        let mut position = [0.0; 3];
        for x in &mut position {
            *x = self.float("a coordinate")?;
            if x.is_nan() || x.abs() > 1e30 {
                return Err(self.fault(format!("the coordinate {x:e} is out of range")));
            }
        }
        Ok(position)
    }
}
