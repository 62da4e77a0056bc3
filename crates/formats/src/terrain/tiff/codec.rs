//! The compressions of a strip or a tile.

use std::io::Read;

use weezl::decode::Configuration;
use weezl::{BitOrder, LzwStatus};

#[derive(Clone, Copy)]
pub enum Codec {
    None,
    Lzw,
    Deflate,
    PackBits,
    Zstd,
}

impl Codec {
    /// The codec of a value of the tag, or else the name of that compression.
    pub fn of(code: u64) -> Result<Self, String> {
        let name = match code {
            1 => return Ok(Self::None),
            5 => return Ok(Self::Lzw),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            50000 | 34926 => return Ok(Self::Zstd),
            2..=4 => "CCITT",
            6 | 7 => "JPEG",
            34887 => "LERC",
            34925 => "LZMA",
            50001 => "WebP",
            50002 | 52546 => "JPEG XL",
            _ => return Err(format!("method {code}")),
        };
        Err(name.into())
    }

    /// Fills `out` from the start of a stream; `None` if the stream is damaged or too short.
    /// What follows is not read: libtiff's LZW may lack an end code, and tiles are padded.
    pub fn expand(self, mut input: &[u8], out: &mut [u8]) -> Option<()> {
        let mut done = 0;
        match self {
            Self::None => out.copy_from_slice(input.get(..out.len())?),
            Self::Deflate => {
                let (_, made) = fdeflate::Decompressor::new().read(input, out, 0, true).ok()?;
                (made == out.len()).then_some(())?;
            }
            Self::Zstd => {
                ruzstd::decoding::StreamingDecoder::new(input).ok()?.read_exact(out).ok()?
            }
            Self::Lzw => {
                let settings = Configuration::with_tiff_size_switch(BitOrder::Msb, 8);
                let mut decoder = settings.with_yield_on_full_buffer(true).build();
                while done < out.len() {
                    let step = decoder.decode_bytes(input, &mut out[done..]);
                    (input, done) = (&input[step.consumed_in..], done + step.consumed_out);
                    let moving = step.consumed_out > 0 && step.status.is_ok();
                    (done == out.len() || moving || matches!(step.status, Ok(LzwStatus::Ok)))
                        .then_some(())?;
                }
            }
            Self::PackBits => {
                while done < out.len() {
                    let (&header, rest) = input.split_first()?;
                    let (count, room) =
                        (usize::from((header as i8).unsigned_abs()) + 1, out.len() - done);
                    let run = &mut out[done..][..count.min(room)];
                    (input, done) = match header {
                        0..128 => {
                            run.copy_from_slice(rest.get(..run.len())?);
                            (&rest[run.len()..], done + run.len())
                        }
                        128 => (rest, done),
                        _ => {
                            run.fill(*rest.first()?);
                            (&rest[1..], done + run.len())
                        }
                    };
                }
            }
        }
        Some(())
    }
}
