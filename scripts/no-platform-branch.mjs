// An ESLint rule: services ask a platform, and never which platform they have.
import { existsSync, readdirSync } from "node:fs";
import { join, resolve, dirname, relative } from "node:path";
import { root } from "./run.mjs";

const folder = join(root, "lib/platforms");
const names = readdirSync(folder).filter((name) => existsSync(join(folder, name, "traits.ts")));
const anyName = `(${names.join("|")})`;

/** A platform's name, the chain or SDK platform that is called after it, or one of its wallet requests. */
const NAMES_PLATFORM = new RegExp(`^${anyName}(-[a-z]*)?$`, "i");
const OWN_FOLDER = new RegExp(`^lib/(platforms|signers)/${anyName}(/|$)`);

const isName = (key) => names.includes(key?.name ?? key?.value);

export const noPlatformBranch = {
  meta: {
    type: "problem",
    schema: [],
    messages: {
      branch: "Do not ask which platform this is. Add a method or a trait to the platform, named for what it means.",
      import: "Do not import from a platform's own folder. Reach it through lib/platforms.",
    },
  },
  create(context) {
    const branch = (node) => context.report({ node, messageId: "branch" });

    function checkSource({ source }) {
      const specifier = source?.value ?? source?.literal?.value;
      if (typeof specifier !== "string" || !/^(@\/|\.)/.test(specifier)) return;
      const path = specifier.startsWith("@/")
        ? specifier.slice(2)
        : relative(root, resolve(dirname(context.filename), specifier));
      if (OWN_FOLDER.test(path.replaceAll("\\", "/"))) context.report({ node: source, messageId: "import" });
    }

    return {
      // Whatever compares, switches or searches must spell the name somewhere, so the name itself is refused.
      Literal(node) {
        if (NAMES_PLATFORM.test(node.value) && node.parent.type !== "TSLiteralType" && node.parent.key !== node)
          branch(node);
      },
      TemplateLiteral(node) {
        if (node.expressions.length === 0 && NAMES_PLATFORM.test(node.quasis[0].value.cooked)) branch(node);
      },
      // A table with an entry for each platform is the same branch, written another way.
      ObjectExpression(node) {
        if (node.properties.filter(({ key }) => isName(key)).length > 1) branch(node);
      },
      "MemberExpression[object.name=/platform/i]"(node) {
        if (!node.computed && isName(node.property)) branch(node);
      },
      "CallExpression[callee.property.name='startsWith'][arguments.0.value='0x']": branch,
      "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration, TSImportType": checkSource,
    };
  },
};
