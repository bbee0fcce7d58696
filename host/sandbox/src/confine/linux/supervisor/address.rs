//! Socket addresses and paths, as a system call is given them.

use std::ffi::OsString;
use std::net::{IpAddr, SocketAddr};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

/// Where a socket is to be connected.
pub enum Address {
    Path(PathBuf),
    Internet(SocketAddr),
    Other,
}

impl Address {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (family, rest) = bytes.split_first_chunk()?;
        let port = || rest.first_chunk().copied().map(u16::from_be_bytes);
        let ip = match u16::from_ne_bytes(*family).into() {
            // An abstract name starts with a NUL.
            libc::AF_UNIX if *rest.first()? != 0 => return Some(Self::Path(up_to_nul(rest))),
            libc::AF_INET => IpAddr::from(*rest.get(2..)?.first_chunk::<4>()?),
            libc::AF_INET6 => IpAddr::from(*rest.get(6..)?.first_chunk::<16>()?),
            _ => return None,
        };
        Some(Self::Internet((ip.to_canonical(), port()?).into()))
    }
}

pub fn up_to_nul(bytes: &[u8]) -> PathBuf {
    OsString::from_vec(bytes.iter().copied().take_while(|&byte| byte != 0).collect()).into()
}
