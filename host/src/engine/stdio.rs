//! A guest's standard output and error, as calls of a function.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use bytes::Bytes;
use tokio::io::AsyncWrite;
use wasmtime_wasi::cli::{IsTerminal, StdoutStream};
use wasmtime_wasi::p2::{OutputStream, Pollable, StreamError, StreamResult};

const LARGEST_WRITE: usize = 64 * 1024;

type Take = dyn Fn(&[u8]) -> wasmtime::Result<()> + Send + Sync;

/// A stream that is always ready. An error from its function stops the guest.
#[derive(Clone)]
pub struct Outflow(Arc<Take>);

impl Outflow {
    pub fn new(take: impl Fn(&[u8]) -> wasmtime::Result<()> + Send + Sync + 'static) -> Self {
        Self(Arc::new(take))
    }
}

impl IsTerminal for Outflow {
    fn is_terminal(&self) -> bool {
        false
    }
}

impl StdoutStream for Outflow {
    fn p2_stream(&self) -> Box<dyn OutputStream> {
        Box::new(self.clone())
    }

    fn async_stream(&self) -> Box<dyn AsyncWrite + Send + Sync> {
        Box::new(self.clone())
    }
}

impl OutputStream for Outflow {
    fn write(&mut self, bytes: Bytes) -> StreamResult<()> {
        self.0(&bytes).map_err(StreamError::Trap)
    }

    fn flush(&mut self) -> StreamResult<()> {
        Ok(())
    }

    fn check_write(&mut self) -> StreamResult<usize> {
        Ok(LARGEST_WRITE)
    }
}

#[wasmtime_wasi::async_trait]
impl Pollable for Outflow {
    async fn ready(&mut self) {}
}

impl AsyncWrite for Outflow {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Poll::Ready(self.0(bytes).map(|()| bytes.len()).map_err(io::Error::other))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
