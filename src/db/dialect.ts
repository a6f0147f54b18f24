import { PostgresDialect, PostgresQueryCompiler, type QueryCompiler, type TableNode } from 'kysely';

/**
 * Every query names the schema, since a search_path would not survive PgBouncer. `withSchema` would
 * do that too, but copies each query's whole tree.
 */
export class InOwnSchema extends PostgresDialect {
  override createQueryCompiler(): QueryCompiler {
    return new SchemaNamingCompiler();
  }
}

class SchemaNamingCompiler extends PostgresQueryCompiler {
  protected override visitTable(node: TableNode): void {
    if (!node.table.schema) this.append('stepgate.');
    super.visitTable(node);
  }
}
