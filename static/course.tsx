import "./course/course.css";
import { render, type VNode } from "preact";
import { resume, role } from "./course/account.ts";
import { Header, SignInForm } from "./course/sign_in.tsx";
import { StaffView } from "./course/staff.tsx";
import { StudentView } from "./course/student.tsx";
import { showSubmission } from "./course/submission.tsx";

function Main(): VNode {
  if (!role.value) return <SignInForm />;
  return role.value === "student" ? <StudentView /> : <StaffView />;
}

// Links end in `#token=TOKEN` or `#submission=ID`. Neither stays in the address bar.
const link = new URLSearchParams(location.hash.slice(1));
history.replaceState(null, "", location.pathname);
addEventListener("hashchange", () => location.reload());

await resume(link.get("token"));
render(
  <>
    <Header />
    <main>
      <Main />
    </main>
  </>,
  document.getElementById("course")!,
);
if (link.has("submission")) {
  role.subscribe((known) => void (known && showSubmission(Number(link.get("submission")))));
}
