/** A comment, string or character in C. A comment or string that is never closed counts too. */
export const COMMENT_OR_LITERAL =
  /\/\*[^]*?(?:\*\/|(?![^]))|\/\/.*|"(?:[^"\\\n]|\\[^])*"?|'(?:[^'\\\n]|\\.){1,4}'/g;
