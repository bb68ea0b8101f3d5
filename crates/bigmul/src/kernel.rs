//! The choice of instruction set, made once per process.

use std::fmt;
use std::sync::OnceLock;

const VARIABLE: &str = "BIGMUL_KERNEL";

/// The code that multiplies long integers. Results never depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// Eight lanes of 52-bit integer products: `avx512-ifma`.
    Avx512Ifma,
    /// Four lanes of fused floating-point products: `avx2`.
    Avx2,
    /// GMP alone, on any processor: `gmp`.
    Gmp,
}

impl Kernel {
    /// The kernels that this processor can run, fastest first.
    pub(crate) fn supported() -> impl Iterator<Item = Kernel> {
        [Kernel::Avx512Ifma, Kernel::Avx2, Kernel::Gmp]
            .into_iter()
            .filter(|kernel| kernel.is_supported())
    }

    pub(crate) fn is_supported(self) -> bool {
        match self {
            Kernel::Gmp => true,
            #[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
            Kernel::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            #[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
            Kernel::Avx512Ifma => {
                is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512dq")
                    && is_x86_feature_detected!("avx512vl")
                    && is_x86_feature_detected!("avx512ifma")
            }
            #[cfg(not(all(target_arch = "x86_64", target_pointer_width = "64")))]
            _ => false,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Kernel::Avx512Ifma => "avx512-ifma",
            Kernel::Avx2 => "avx2",
            Kernel::Gmp => "gmp",
        }
    }

    fn named(name: &str) -> Result<Kernel, KernelError> {
        Kernel::supported()
            .find(|kernel| kernel.name() == name)
            .ok_or_else(|| KernelError {
                name: name.to_owned(),
            })
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// `BIGMUL_KERNEL` names a kernel that does not exist, or that this processor cannot run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KernelError {
    name: String,
}

impl fmt::Display for KernelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = Kernel::supported().map(Kernel::name).collect();
        write!(
            f,
            "{VARIABLE} is {:?}, but the kernels of this processor are: {}",
            self.name,
            names.join(", ")
        )
    }
}

impl std::error::Error for KernelError {}

/// The kernel that the environment variable `BIGMUL_KERNEL` asks for, if it is set and not empty.
///
/// # Errors
///
/// If the kernel is unknown or unsupported. [`kernel`] then ignores the variable.
pub fn requested_kernel() -> Result<Option<Kernel>, KernelError> {
    std::env::var_os(VARIABLE)
        .filter(|name| !name.is_empty())
        .map(|name| Kernel::named(&name.to_string_lossy()))
        .transpose()
}

/// The kernel in use: the valid [`requested_kernel`], or else the fastest that the processor has.
pub fn kernel() -> Kernel {
    static CHOICE: OnceLock<Kernel> = OnceLock::new();
    *CHOICE.get_or_init(|| {
        let requested = requested_kernel().ok().flatten();
        requested
            .or_else(|| Kernel::supported().next())
            .unwrap_or(Kernel::Gmp)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_read_back_and_others_are_reported() {
        for kernel in Kernel::supported() {
            assert_eq!(Kernel::named(&kernel.to_string()), Ok(kernel));
        }
        let message = Kernel::named("neon").unwrap_err().to_string();
        assert!(
            message.contains("\"neon\"") && message.ends_with("gmp"),
            "{message}"
        );
    }
}
