/** What `native/binding/transactions.cc` exports. */
export interface TransactionCalls {
  tableSync(table: number): void;
}
