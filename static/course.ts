import "./course/course.css";
import { account, resume } from "./course/account.ts";
import { header, signInForm } from "./course/sign_in.ts";
import { staffView } from "./course/staff.ts";
import { studentView } from "./course/student.ts";
import { showSubmission } from "./course/submission.ts";
import { h } from "./ui/old/dom.ts";

/** Links end in `#token=TOKEN` or `#submission=ID`. Neither stays in the address bar. */
function takeLink(): URLSearchParams {
  const link = new URLSearchParams(location.hash.slice(1));
  history.replaceState(null, "", location.pathname);
  return link;
}

const link = takeLink();
const main = h("main");
document.body.append(header(), main);
addEventListener("hashchange", () => location.reload());

if (!await resume(link.get("token"))) {
  await new Promise<void>((signedIn) => main.append(signInForm(signedIn)));
}
main.replaceChildren(account.value!.role === "student" ? studentView() : staffView());
if (link.has("submission")) showSubmission(Number(link.get("submission")));
