import { join } from 'node:path';
import { API, type Checker, SymbolFlags, type Symbol as TypeScriptSymbol } from 'typescript/sync';

const ENTRY_POINTS = {
  cachescope: 'app/library/index.ts',
  'cachescope/testing': 'app/library/testing.ts',
};

/** Every export, with the members of classes, interfaces and objects, as the compiler sees them. */
export function libraryNames(root: string): string[] {
  const api = new API({ cwd: root });
  try {
    const [project] = api.createSnapshot({ openProjects: [join(root, 'tsconfig.json')] }).getProjects();
    return Object.entries(ENTRY_POINTS).flatMap(([name, file]) => {
      const source = project?.program.getSourceFile(join(root, file));
      const module = source && project?.checker.getSymbolAtLocation(source);
      if (!project || !module) throw new Error(`${file} is not a module of the project.`);
      return project.checker
        .getExportsOfModule(module)
        .flatMap((symbol) => namesOf(symbol, project.checker))
        .map((member) => `${name}: ${member}`);
    });
  } finally {
    api.close();
  }
}

function namesOf(exported: TypeScriptSymbol, checker: Checker): string[] {
  const symbol = exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const types = [
    ...(symbol.flags & SymbolFlags.Type ? [checker.getDeclaredTypeOfSymbol(symbol)] : []),
    ...(symbol.flags & SymbolFlags.Value ? [checker.getTypeOfSymbol(symbol)] : []),
  ];
  const members = types
    .flatMap((type) => (type ? checker.getPropertiesOfType(type) : []))
    .filter(isOurs)
    .map(({ name }) => `${exported.name}.${name}`);
  return [exported.name, ...members];
}

/** Leaves out private members, and those that come from the language or from a library. */
function isOurs({ name, declarations }: TypeScriptSymbol): boolean {
  return (
    !/^(?:#|__)/.test(name) &&
    declarations.some(({ path }) => !/node_modules|\/lib\.[\w.]+\.d\.ts$/.test(path))
  );
}
