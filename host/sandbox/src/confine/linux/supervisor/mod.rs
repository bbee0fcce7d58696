//! A thread of the host that answers the system calls which a filter alone cannot judge.

mod address;
mod caller;
mod connections;
mod observation;

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Arc, mpsc};
use std::thread;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::{Errno, retry_on_intr};

use super::kernel;
use crate::confine::{Observer, Rules};
use caller::Caller;
pub use connections::Connections;
pub use observation::observed_calls;

pub struct Supervisor {
    observer: Option<Arc<dyn Observer>>,
    /// Checks `connect` calls. With `None`, they are all allowed.
    connections: Option<Connections>,
}

/// A system call that waits for its answer.
struct Call {
    listener: Arc<OwnedFd>,
    id: u64,
    number: libc::c_long,
    args: [u64; 6],
    caller: Caller,
}

impl Supervisor {
    pub fn new(rules: &Rules, connections: Option<Connections>) -> Self {
        Self { observer: rules.observer.clone(), connections }
    }

    /// Starts the thread, and returns the function that gives it its listener. The
    /// thread ends when no process is left under the filter.
    pub fn start(self) -> io::Result<impl FnOnce(Option<OwnedFd>) + use<>> {
        let (sender, listeners) = mpsc::channel();
        let serve = move || {
            if let Ok(Some(listener)) = listeners.recv() {
                self.serve(listener);
            }
        };
        thread::Builder::new().name("supervisor".into()).spawn(serve)?;
        // The send cannot fail, since the thread waits for it.
        Ok(move |listener: Option<OwnedFd>| _ = sender.send(listener))
    }

    /// Answers calls until no process is left under the filter. Once the listener is dropped, the
    /// kernel fails every call that it would have sent here.
    fn serve(&self, listener: OwnedFd) {
        let listener = Arc::new(listener);
        let mut waiting = [PollFd::new(&*listener, PollFlags::IN)];
        while retry_on_intr(|| poll(&mut waiting, None)).is_ok()
            && waiting[0].revents().contains(PollFlags::IN)
        {
            // Receiving fails if the caller has been killed since the poll.
            if let Ok(call) = kernel::receive_call(listener.as_fd()) {
                self.judge(Call {
                    listener: listener.clone(),
                    id: call.id,
                    number: call.data.nr.into(),
                    args: call.data.args,
                    caller: Caller::of(&call, listener.clone()),
                });
            }
        }
    }

    fn judge(&self, call: Call) {
        if let Some(observer) = self.observer.as_deref().filter(|_| !call.caller.is_provebox())
            && let Ok(view) = call.caller.view()
        {
            observation::report(&call, &|attempt| observer.observe(attempt, &view));
        }
        match (call.number, &self.connections) {
            // Each command leads its own session, so this lets a command set the limits of its own
            // processes and of no others.
            (libc::SYS_prlimit64, _) if call.caller.shares_session(call.int(0)) => call.proceed(),
            (libc::SYS_prlimit64 | libc::SYS_socket, _) => call.end(Err(Errno::PERM)),
            (libc::SYS_listen, Some(connections)) => connections.listen(call),
            (libc::SYS_connect, Some(connections)) => connections.connect(call),
            _ => call.proceed(),
        }
    }
}

impl Call {
    /// An argument of type `int`.
    fn int(&self, index: usize) -> i32 {
        self.args[index] as i32
    }

    /// Lets the kernel perform the call. Beware: the caller may have changed any argument that is
    /// in memory, such as a path, since it was judged.
    fn proceed(self) {
        self.answer(0, libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32);
    }

    /// Makes the call return this result, without performing it.
    fn end(self, result: Result<(), Errno>) {
        self.answer(result.map_or_else(|error| -error.raw_os_error(), |()| 0), 0);
    }

    fn answer(self, error: i32, flags: u32) {
        let answer = libc::seccomp_notif_resp { id: self.id, val: 0, error, flags };
        kernel::answer_call(self.listener.as_fd(), answer);
    }
}
