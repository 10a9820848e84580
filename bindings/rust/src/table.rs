use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ffi, Array, RecordBatch, RecordBatchIterator, RecordBatchOptions, RecordBatchReader};
use arrow_schema::{ArrowError, DataType, Schema, SchemaRef};

use crate::ffi::call;
use crate::{sys, CancelToken, Result};

/// Record batches of one schema. Clones share their buffers.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    schema: SchemaRef,
    batches: Vec<RecordBatch>,
}

impl Table {
    /// Checks that the batches have the schema's columns.
    pub fn new(schema: SchemaRef, batches: Vec<RecordBatch>) -> Result<Self> {
        // The C interface sends types once, so a batch that differed would be misread.
        if let Some(index) = batches.iter().position(|batch| !schema.contains(batch.schema_ref())) {
            return Err(ArrowError::SchemaError(format!("batch {index} does not have the table's schema")).into());
        }
        Ok(Self { schema, batches })
    }

    /// Reads all the batches of a reader, such as that of a Parquet or CSV file.
    pub fn from_reader(reader: impl RecordBatchReader) -> Result<Self> {
        Self::new(reader.schema(), reader.collect::<Result<_, _>>()?)
    }

    /// The names and types of the columns.
    pub fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    /// The rows. A table without any may have no batch.
    pub fn batches(&self) -> &[RecordBatch] {
        &self.batches
    }

    /// The number of rows in all batches.
    pub fn num_rows(&self) -> usize {
        self.batches.iter().map(RecordBatch::num_rows).sum()
    }

    pub(crate) fn into_stream(self) -> sys::ArrowArrayStream {
        sys::ArrowArrayStream::new(Box::new(RecordBatchIterator::new(self.batches.into_iter().map(Ok), self.schema)))
    }
}

impl From<RecordBatch> for Table {
    fn from(batch: RecordBatch) -> Self {
        Self { schema: batch.schema(), batches: vec![batch] }
    }
}

impl IntoIterator for Table {
    type Item = RecordBatch;
    type IntoIter = std::vec::IntoIter<RecordBatch>;

    fn into_iter(self) -> Self::IntoIter {
        self.batches.into_iter()
    }
}

/// Record batches that are made as they are asked for. It outlives its graph, and ends at the first error.
#[derive(Debug)]
pub struct Batches {
    stream: Option<sys::ArrowArrayStream>,
    schema: SchemaRef,
    cancel: Option<CancelToken>,
}

impl Batches {
    /// Makes a call that gives a stream, or none.
    ///
    /// # Safety
    /// As for [`call`]; the stream must be one that the library makes.
    pub(crate) unsafe fn open(
        cancel: &Option<CancelToken>,
        function: impl FnOnce(*mut sys::ArrowArrayStream, *mut sys::gfql_error) -> sys::gfql_status,
    ) -> Result<Option<Self>> {
        let mut stream = sys::ArrowArrayStream::empty();
        call(|error| function(&mut stream, error))?;
        if stream.release().is_none() {
            return Ok(None);
        }
        let mut schema = sys::ArrowSchema::empty();
        call(|error| sys::gfql_stream_schema(&mut stream, &mut schema, error))?;
        Ok(Some(Self { stream: Some(stream), schema: Arc::new(Schema::try_from(&schema)?), cancel: cancel.clone() }))
    }

    /// The names and types of the columns.
    pub fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    pub(crate) fn into_table(self) -> Result<Table> {
        Ok(Table { schema: self.schema.clone(), batches: self.collect::<Result<_>>()? })
    }

    fn read(&self, stream: &mut sys::ArrowArrayStream) -> Result<Option<RecordBatch>> {
        let mut array = sys::ArrowArray::empty();
        // SAFETY: the stream is the library's, and we have it exclusively.
        unsafe { call(|error| sys::gfql_stream_next(stream, CancelToken::raw(&self.cancel), &mut array, error)) }?;
        if array.is_released() {
            return Ok(None);
        }
        // SAFETY: the library exports only arrays that it has checked, and of the stream's schema.
        let data = unsafe { ffi::from_ffi_and_data_type(array, DataType::Struct(self.schema.fields().clone())) }?;
        let rows = arrow_array::make_array(data);
        let options = RecordBatchOptions::new().with_row_count(Some(rows.len()));
        Ok(Some(RecordBatch::try_new_with_options(self.schema.clone(), rows.as_struct().columns().to_vec(), &options)?))
    }
}

impl Iterator for Batches {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut stream = self.stream.take()?;
        let batch = self.read(&mut stream).transpose()?;
        self.stream = batch.is_ok().then_some(stream);
        Some(batch)
    }
}

impl std::iter::FusedIterator for Batches {}
