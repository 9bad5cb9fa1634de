import "@xterm/xterm/css/xterm.css";
import "./styles/lab.css";
import { render } from "preact";
import { AssignmentBar } from "./assignment/bar.tsx";
import { News } from "./assignment/news.tsx";
import { connect } from "./model/connection.ts";
import { closeDraft } from "./model/draft_sync.ts";
import { onSignOut } from "./model/sign_in.ts";
import { FileDrop } from "./panels/file_drop.tsx";
import { Header } from "./panels/header.tsx";
import { Layout } from "./panels/layout.tsx";
import { LocationLink } from "./panels/location_link.tsx";
import { ObstacleBanner } from "./panels/obstacle.tsx";
import { LocationView } from "./ui/location.tsx";
import { forgetTab } from "./ui/storage.ts";

render(
  <LocationView.Provider value={LocationLink}>
    <Header />
    <AssignmentBar />
    <News />
    <ObstacleBanner />
    <Layout />
    <FileDrop />
  </LocationView.Provider>,
  document.getElementById("lab")!,
);
// One page shows one session.
addEventListener("hashchange", () => location.reload());
onSignOut(async () => {
  forgetTab();
  await closeDraft();
  location.replace("course");
});
connect();
