//! A piece of finished work as bytes: what a checkpoint stores, and what a worker sends back.

use std::borrow::Cow;
use std::io::{self, ErrorKind, Read, Write};

use midrad::{Complex, Mag, Real};
use rug::Integer;
use rug::integer::Order;
use sha2::{Digest, Sha256};

use super::Key;

const MAGIC: &[u8; 16] = b"holonomic unit\r\n";
const VERSION: i64 = 1;
/// The words of a mantissa that are converted at a time.
const PIECE: usize = 1 << 12;

/// A few integers that place the work, and its real balls.
#[derive(Debug, PartialEq)]
pub(crate) struct Unit<'a> {
    pub words: Vec<i64>,
    pub balls: Vec<Cow<'a, Real>>,
}

/// The real and the imaginary part of each.
pub(crate) fn parts<'a>(
    balls: impl IntoIterator<Item = &'a Complex>,
) -> impl Iterator<Item = Cow<'a, Real>> {
    (balls.into_iter()).flat_map(|ball| [ball.re(), ball.im()].map(Cow::Borrowed))
}

/// Undoes [`parts`].
pub(crate) fn complexes(parts: impl IntoIterator<Item = Real>) -> impl Iterator<Item = Complex> {
    let mut parts = parts.into_iter();
    std::iter::from_fn(move || Some(Complex::new(parts.next()?, parts.next()?)))
}

impl Unit<'_> {
    /// About the length of its stored form.
    pub fn bytes(&self) -> u64 {
        let words = |ball: &Cow<Real>| 4 + ball.mantissa().as_limbs().len() as u64;
        8 * self.balls.iter().map(words).sum::<u64>()
    }

    pub fn into_balls(self) -> Vec<Real> {
        self.balls.into_iter().map(Cow::into_owned).collect()
    }

    pub fn write(&self, out: &mut impl Write, key: &Key) -> io::Result<()> {
        let mut writer = Writer {
            out,
            sum: Sha256::new(),
        };
        writer.bytes(MAGIC)?;
        writer.words(&[VERSION])?;
        writer.bytes(&key.0)?;
        writer.words(&[self.words.len() as i64, self.balls.len() as i64])?;
        writer.words(&self.words)?;
        self.balls.iter().try_for_each(|ball| writer.ball(ball))?;
        let sum = writer.sum.finalize();
        out.write_all(&sum)
    }

    /// Reads the unit of this key from a source of `length` bytes. No number is returned before
    /// the checksum has matched.
    pub fn read(source: impl Read, length: u64, key: &Key) -> io::Result<Self> {
        let mut reader = UnitReader {
            source,
            left: length,
            sum: Sha256::new(),
        };
        if reader.array().ok().as_ref() != Some(MAGIC) {
            return Err(io::Error::other("it is not a unit of work"));
        }
        match reader.word()? {
            VERSION => {}
            other => {
                return Err(io::Error::other(format!(
                    "its format has the unknown version {other}"
                )));
            }
        }
        if reader.array()? != key.0 {
            return Err(io::Error::other("it belongs to other work"));
        }
        let (words, balls) = (reader.word()?, reader.word()?);
        let words = (0..words)
            .map(|_| reader.word())
            .collect::<io::Result<_>>()?;
        let balls = (0..balls).map(|_| reader.ball().map(Cow::Owned));
        let balls = balls.collect::<io::Result<_>>()?;
        let sum: [u8; 32] = reader.sum.clone().finalize().into();
        if reader.array()? != sum || reader.left > 0 {
            return Err(damaged());
        }
        Ok(Self { words, balls })
    }
}

fn damaged() -> io::Error {
    io::Error::new(ErrorKind::InvalidData, "it is damaged")
}

struct Writer<'a, W> {
    out: &'a mut W,
    sum: Sha256,
}

impl<W: Write> Writer<'_, W> {
    fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.sum.update(bytes);
        self.out.write_all(bytes)
    }

    fn words(&mut self, words: &[i64]) -> io::Result<()> {
        (words.iter()).try_for_each(|word| self.bytes(&word.to_le_bytes()))
    }

    fn ball(&mut self, ball: &Real) -> io::Result<()> {
        let radius = match ball.is_finite() {
            true => Real::from(ball.rad()),
            false => Real::from(-1),
        };
        let limbs = ball.mantissa().as_limbs();
        self.words(&[
            radius.mantissa().to_i64_wrapping(),
            radius.unit_exponent(),
            ball.unit_exponent(),
            limbs.len() as i64 * ball.mantissa().cmp0() as i64,
        ])?;
        for piece in limbs.chunks(PIECE) {
            let bytes: Vec<_> = piece.iter().map(|limb| limb.to_le_bytes()).collect();
            self.bytes(bytes.as_flattened())?;
        }
        Ok(())
    }
}

struct UnitReader<R> {
    source: R,
    left: u64,
    sum: Sha256,
}

impl<R: Read> UnitReader<R> {
    fn fill(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        self.left = (self.left.checked_sub(bytes.len() as u64)).ok_or_else(damaged)?;
        self.source.read_exact(bytes)?;
        self.sum.update(bytes);
        Ok(())
    }

    fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(&mut bytes).map(|()| bytes)
    }

    fn word(&mut self) -> io::Result<i64> {
        self.array().map(i64::from_le_bytes)
    }

    fn ball(&mut self) -> io::Result<Real> {
        let (radius, scale, exponent) = (self.word()?, self.word()?, self.word()?);
        let length = self.word()?;
        // A damaged length must not be allocated, nor a damaged exponent overflow.
        let is_wild = |exponent: i64| exponent.unsigned_abs() > 1 << 61;
        if length.unsigned_abs() > self.left / 8 || is_wild(scale) || is_wild(exponent) {
            return Err(damaged());
        }
        let mut bytes = vec![[0; 8]; length.unsigned_abs() as usize];
        self.fill(bytes.as_flattened_mut())?;
        let limbs: Vec<u64> = bytes.into_iter().map(u64::from_le_bytes).collect();
        let size = Integer::from_digits(&limbs, Order::Lsf);
        let radius =
            u64::try_from(radius).map_or(Mag::INFINITY, |r| Mag::from_u64(r).mul_2exp(scale));
        Ok(Real::from_dyadic(if length < 0 { -size } else { size }, exponent).with_error(radius))
    }
}
