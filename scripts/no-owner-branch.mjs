const OWN_WORDS = new Set(["safe", "squads", "timelock", "owner-proxy"]);
/** These name other things too, such as a leg's status, so they count only beside a `kind`. */
const SHARED_WORDS = new Set(["wallet", "contract", "external"]);
const LOOKUPS = new Set(["includes", "indexOf", "has", "startsWith", "endsWith"]);

const nameOf = (node) => (node.type === "ChainExpression" ? nameOf(node.expression) : (node.property ?? node).name);

/** The strings in a literal, a list of them, or a set made of such a list. */
function wordsIn(node) {
  if (node?.type === "Literal") return [node.value];
  if (node?.type === "TemplateLiteral") return [node.quasis[0].value.cooked];
  if (node?.type === "ArrayExpression") return node.elements.flatMap(wordsIn);
  if (node?.type === "NewExpression") return node.arguments.flatMap(wordsIn);
  return node?.expression ? wordsIn(node.expression) : [];
}

/** An ESLint rule that forbids branching on the kind of an owner, or of its payload. */
export const noOwnerBranch = {
  meta: {
    type: "problem",
    schema: [],
    messages: { branch: "Do not ask which kind of owner this is. Add a trait or a method in lib/owners." },
  },
  create(context) {
    /** A constant stands for its value, so that naming the list hides nothing. */
    function valueOf(node) {
      for (let scope = context.sourceCode.getScope(node); scope && node.type === "Identifier"; scope = scope.upper) {
        const declared = scope.set.get(node.name)?.defs[0]?.node;
        if (declared) return declared.id?.type === "Identifier" && declared.init ? declared.init : node;
      }
      return node;
    }
    function isKind(subject, value) {
      const names = [subject, valueOf(subject)].map(nameOf);
      const isField = names.includes("kind") || names.includes("authority");
      return wordsIn(valueOf(value)).some((word) => OWN_WORDS.has(word) || (isField && SHARED_WORDS.has(word)));
    }
    function check(node, a, b) {
      if (a && b && (isKind(a, b) || isKind(b, a))) context.report({ node, messageId: "branch" });
    }
    return {
      "BinaryExpression[operator=/^[!=]==?$/]": (node) => check(node, node.left, node.right),
      SwitchCase: (node) => check(node, node.parent.discriminant, node.test),
      CallExpression(node) {
        if (LOOKUPS.has(node.callee.property?.name)) check(node, node.callee.object, node.arguments[0]);
      },
    };
  },
};
