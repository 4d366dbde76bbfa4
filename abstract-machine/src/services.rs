//! What `LOAD #n, R1 ;@SERVICE` asks of the host: arguments, files, and input by the block.

use super::files::{self, Closed, path_from};
use super::instruction::Service;
use super::machine::{Machine, Stop};
use super::memory::BUFFER_BYTES;
use super::options::InputKind;
use super::word::Address;
use std::io;
use std::ops::Range;
use std::path::PathBuf;

/// The registers that hold a service's arguments.
const FIRST: u8 = 2;
const COUNT: u8 = 3;
const FILE: u8 = 4;
/// The file number of the input and of the output.
const STANDARD: i32 = 0;
const FAILED: i32 = -1;

/// The program is told of a failure, and goes on.
enum Trouble {
    Failure(io::Error),
    Stop(Stop),
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Self {
        Trouble::Failure(error)
    }
}

impl From<Stop> for Trouble {
    fn from(stop: Stop) -> Self {
        Trouble::Stop(stop)
    }
}

impl Machine<'_, '_> {
    /// Gives the value for R1.
    #[inline(never)]
    pub fn serve(&mut self, service: Service) -> Result<i32, Stop> {
        match self.answer(service) {
            Ok(answer) => Ok(answer),
            Err(Trouble::Stop(stop)) => Err(stop),
            Err(Trouble::Failure(error)) => {
                self.reason = files::reason(&error).into_bytes().into_iter();
                Ok(FAILED)
            }
        }
    }

    fn answer(&mut self, service: Service) -> Result<i32, Trouble> {
        Ok(match service {
            Service::Argument => self.arguments.next().unwrap_or(0),
            Service::CommandLine => self.command_line.next().unwrap_or(0),
            Service::InputName => self.input_name.next().map_or(0, |&byte| byte.into()),
            Service::Reason => self.reason.next().map_or(0, i32::from),
            Service::InputKind if self.selected_input.is_some() => InputKind::Whole as i32,
            Service::InputKind => self.options.input_kind as i32,
            Service::SelectInput => self.select_input().map(|()| 0)?,
            Service::SelectOutput => self.select_output().map(|()| 0)?,
            Service::OpenText | Service::OpenBytes => {
                let path = self.path()?;
                // Opening a pipe waits.
                self.flush()?;
                self.files.open(path, service == Service::OpenText)?
            }
            Service::Create => self.files.create(self.path()?)?,
            Service::Read => self.read_block()? as i32,
            Service::Write => self.write_block().map(|()| 0)?,
            Service::Close => {
                let file = self.released_file()?;
                if let Closed::ForStream { bytes, to_errors } = self.files.close(file)? {
                    self.write(&bytes, to_errors)?;
                }
                0
            }
            Service::Discard => {
                let file = self.released_file()?;
                self.files.discard(file).map(|()| 0)?
            }
            Service::Identity => match self.argument(FILE)? {
                STANDARD => self.files.identity_of(&path_from(self.input_file)),
                file => self.files.identity(file)?,
            },
        })
    }

    fn argument(&self, register: u8) -> Result<i32, Stop> {
        let word = self.register(register);
        let wrong =
            || Stop::error(format!("this service needs an integer in R{register}, not {}", word.kind()));
        word.is_integer().then(|| word.payload()).ok_or_else(wrong)
    }

    /// The offsets from GB of the words that R2 and R3 name.
    fn words(&self) -> Result<Range<i64>, Stop> {
        let (first, count) = (i64::from(self.argument(FIRST)?), i64::from(self.argument(COUNT)?));
        if count < 0 {
            return Err(Stop::error(format!("this service needs a count in R{COUNT}, not {count}")));
        }
        if count > 0 {
            self.load(Address::Stack(first))?;
            self.load(Address::Stack(first + count - 1))?;
        }
        Ok(first..first + count)
    }

    fn bytes(&self, words: Range<i64>) -> Result<Vec<u8>, Stop> {
        let byte = |offset| match self.load(Address::Stack(offset))? {
            word if word.is_integer() => Ok(word.payload() as u8),
            word => Err(Stop::error(format!("{offset}(GB) holds {}, not a byte", word.kind()))),
        };
        words.map(byte).collect()
    }

    fn path(&self) -> Result<PathBuf, Trouble> {
        match self.words()? {
            words if words.is_empty() => Err(io::Error::other("the name is empty").into()),
            words if words.end - words.start > BUFFER_BYTES as i64 => {
                Err(io::Error::other("the name is too long").into())
            }
            words => Ok(path_from(&self.bytes(words)?)),
        }
    }

    fn select_input(&mut self) -> Result<(), Trouble> {
        let name = self.options.command_line.get((self.argument(FIRST)? as usize).wrapping_sub(1));
        let name = name.ok_or_else(|| io::Error::other("there is no such argument"))?;
        self.flush()?;
        self.selected_input = Some(self.files.given_text(&path_from(name))?);
        (self.input_file, self.input_name) = (name, name.iter());
        (self.state.input_next, self.state.input_end, self.input_ended) = (0, 0, false);
        self.buffers.input[0] = 0;
        Ok(())
    }

    fn select_output(&mut self) -> Result<(), Trouble> {
        let file = Some(self.argument(FILE)?).filter(|&file| file != STANDARD);
        if let Some(file) = file {
            // Only a created file takes even no bytes.
            self.files.write(file, &[])?;
        }
        self.flush()?;
        self.selected_output = file;
        Ok(())
    }

    /// The file that is about to end, once it has all its output and gets no more.
    fn released_file(&mut self) -> Result<i32, Stop> {
        let file = self.argument(FILE)?;
        self.flush()?;
        self.selected_output.take_if(|selected| *selected == file);
        Ok(file)
    }

    fn read_block(&mut self) -> Result<usize, Trouble> {
        let (words, file) = (self.words()?, self.argument(FILE)?);
        let room = ((words.end - words.start) as usize).min(BUFFER_BYTES);
        let mut from_file;
        let bytes = if file != STANDARD {
            self.flush()?;
            from_file = vec![0; room];
            let length = self.files.read(file, &mut from_file)?;
            &from_file[..length]
        } else if room > 0 && self.peek_byte()?.is_some() {
            let unread = &self.buffers.input[self.state.input_next as usize..self.state.input_end as usize];
            self.state.input_next += room.min(unread.len()) as u32;
            &unread[..room.min(unread.len())]
        } else {
            &[]
        };
        self.stack.write_bytes(words.start, bytes);
        Ok(bytes.len())
    }

    fn write_block(&mut self) -> Result<(), Trouble> {
        let (words, file) = (self.words()?, self.argument(FILE)?);
        for first in words.clone().step_by(BUFFER_BYTES) {
            let bytes = self.bytes(first..words.end.min(first + BUFFER_BYTES as i64))?;
            match file {
                STANDARD => self.write(&bytes, false)?,
                _ if self.selected_output == Some(file) => self.write(&bytes, false)?,
                _ => self.files.write(file, &bytes)?,
            }
        }
        Ok(())
    }
}
